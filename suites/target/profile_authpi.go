package target

func authpi() Profile {
	return Profile{Name: "authpi"}
}
