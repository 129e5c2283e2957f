package fault

func tokenResponseFaults() []Fault {
	return []Fault{
		{
			Name: "token-response-cacheable", Summary: "Token responses lack Cache-Control: no-store.",
			At:       At(Token),
			Response: func(_ *Context, r *Response) { r.Header.Del("Cache-Control") },
		},
	}
}
