package target

func authorizer() Profile {
	return Profile{Name: "authorizer"}
}
