package check

// cookieGrowth is how far the shared browser's cookies may grow beyond those of one
// login. Some providers leave a cookie behind for each client or request, and a run
// makes more of both than any user. Common servers refuse a header of 8 KiB.
const cookieGrowth = 2048

// measureCookies notes what one login needs.
func (e *Environment) measureCookies(op *Session) {
	for _, cookie := range op.Cookies(op.Endpoint("authorization_endpoint")) {
		e.loginCookies += len(cookie.Name) + len(cookie.Value)
	}
	e.loginCookies = max(e.loginCookies, op.longestCookieHeader())
}

// shedCookies empties the shared browser before its cookies get a request refused.
func (e *Environment) shedCookies(op *Session) {
	if op.longestCookieHeader() > e.loginCookies+cookieGrowth {
		op.Require(e.shared.Forget(op.ctx))
	}
}

func (op *Session) longestCookieHeader() int {
	longest := 0
	for _, exchange := range op.transcript.Exchanges() {
		longest = max(longest, len(exchange.RequestHeader.Get("Cookie")))
	}
	return longest
}
