package check

// cookieGrowth is how far a shared browser's cookies may grow beyond those of one
// login. Some providers leave a cookie behind for each client or request, and a run
// makes more of both than any user. Common servers refuse a header of 8 KiB.
const cookieGrowth = 2048

// measureCookies notes what one login needs.
func (e *Environment) measureCookies(op *Session) {
	size := 0
	for _, cookie := range op.Cookies(op.Endpoint("authorization_endpoint")) {
		size += len(cookie.Name) + len(cookie.Value)
	}
	e.loginCookies = max(size, op.longestCookieHeader())
}

// hasTooManyCookies reports that the cookies may soon get a request refused.
func (op *Session) hasTooManyCookies() bool {
	return op.visitedShared && op.longestCookieHeader() > op.env.loginCookies+cookieGrowth
}

func (op *Session) longestCookieHeader() int {
	longest := 0
	for _, exchange := range op.transcript.Exchanges() {
		longest = max(longest, len(exchange.RequestHeader.Get("Cookie")))
	}
	return longest
}
