package target

func multitenant() Profile {
	return Profile{Name: "multitenant"}
}
