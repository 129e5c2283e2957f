package features

// providerTopics are the steps for what only one provider does.
func providerTopics() []topic {
	return nil
}
