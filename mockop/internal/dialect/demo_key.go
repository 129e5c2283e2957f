package dialect

// DemoKeySet is the public key of the built-in client "keyed" and of the built-in trusted issuer.
// Like every built-in secret, its private half is no secret: the P-256 scalar is the SHA-256 of "keyed-secret".
func DemoKeySet() map[string]any {
	return map[string]any{"keys": []any{map[string]any{
		"kty": "EC", "crv": "P-256",
		"x": "nJFfQnGT1e5Kp6-f76hWG9BRZHlQxPY6liz9q2MepVc",
		"y": "D4WQYfNOq1zzev7FMr2q_WdS7J8_YZxcanDdCOtmCgY",
	}}}
}
