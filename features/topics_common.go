package features

// commonTopics are the steps that suit any provider.
func commonTopics() []topic {
	return []topic{
		appTopic(), userTopic(), signInTopic(), tokenTopic(), deviceTopic(), statusTopic(), logoutTopic(),
		outcomeTopic(), contentTopic(), scopeTopic(), timeTopic(), organizationTopic(), addressTopic(),
	}
}
