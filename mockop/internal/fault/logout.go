package fault

import "net/http"

func logoutFaults() []Fault {
	return []Fault{
		{
			Name: "backchannel-uses-put", Summary: "Logout tokens are sent with PUT, not POST.",
			BackChannel: func(_ *Context, n *Notification) { n.Method = http.MethodPut },
		},
	}
}
