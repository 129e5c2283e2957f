package pages

// Home describes an issuer to the developer who runs it.
type Home struct {
	Issuer, Dialect, AutoLogin string
	// Clock is the issuer's time, when that is not the real time.
	Clock     string
	Endpoints []Link
	// Others are the other issuers on the server.
	Others  []Link
	Users   []UserRow
	Clients []ClientRow
	// MoreUsers and MoreClients count those that are not listed.
	MoreUsers, MoreClients int
	Faults                 []FaultRow
	// Requests come newest first.
	Requests []RequestRow
}

// Link is a named address.
type Link struct{ Name, URL string }

// Secret is a password or a client secret. Its Text is empty if it is Hidden or there is none.
type Secret struct {
	Text   string
	Hidden bool
}

// UserRow is a user on the home page.
type UserRow struct {
	Username, Subject, Name string
	Password                Secret
	TOTP                    bool
	Organizations           []string
}

// ClientRow is a client on the home page.
type ClientRow struct {
	ID           string
	Secret       Secret
	RedirectURIs []string
	AnyLoopback  bool
}

// FaultRow is a fault that is on. Times is zero if it has no end.
type FaultRow struct {
	Name, Summary, Client string
	Times                 int
}

// RequestRow is a request that was answered.
type RequestRow struct {
	Time, Method, Path, Client, User string
	Status                           int
	Error, Description               string
	Faults                           []string
}

func (Home) file() string { return "home.html" }
