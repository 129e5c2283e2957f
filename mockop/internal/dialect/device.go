package dialect

// Device governs the device grant (RFC 8628).
type Device struct {
	// Interval is the least time between polls.
	Interval Duration `yaml:"interval" json:"interval"`
	// CompleteURI sends verification_uri_complete.
	CompleteURI bool `yaml:"complete_uri" json:"complete_uri"`
}
