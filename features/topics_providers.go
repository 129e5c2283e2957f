package features

// providerTopics are the steps for what only one provider does.
func providerTopics() []topic {
	return []topic{
		claimGroupTopic(), stepUpTopic(), authorizerTopic(), tenantTopic(), registrationTopic(), multitenantTopic(),
		authgearClientTopic(), hintTopic(), anonymousTopic(), authgearSessionTopic(),
	}
}
