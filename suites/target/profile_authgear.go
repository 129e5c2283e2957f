package target

func authgear() Profile {
	return Profile{Name: "authgear"}
}
