package target

func authrim() Profile {
	return Profile{Name: "authrim"}
}
