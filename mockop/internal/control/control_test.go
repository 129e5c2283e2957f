package control

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/server"
)

type object = map[string]any

type rig struct {
	*WithT
	api           *API
	first, second *hosted.Issuer
}

func start(t *testing.T, guard Guard) *rig {
	r := &rig{WithT: NewWithT(t)}
	issuer := func(address string) *hosted.Issuer {
		settings, _ := dialect.Named("")
		made, err := server.New(core.Options{Issuer: address, Settings: settings})
		r.Expect(err).NotTo(HaveOccurred())
		return &hosted.Issuer{Server: made}
	}
	r.first, r.second = issuer("http://localhost"), issuer("http://localhost/b")
	r.api = New(&guard, []*hosted.Issuer{r.first, r.second}, func(core.LogEntry) {})
	return r
}

// request is written like "POST clock", and comes over loopback.
func request(route, body string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	r := httptest.NewRequest(method, "http://localhost:9400"+Prefix+path, strings.NewReader(body))
	return between(r, "127.0.0.1", "127.0.0.1")
}

func between(r *http.Request, from, to string) *http.Request {
	r.RemoteAddr = net.JoinHostPort(from, "50000")
	return r.WithContext(context.WithValue(r.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP(to), Port: 9400}))
}

func (r *rig) send(request *http.Request) (status int, answer any) {
	recorder := httptest.NewRecorder()
	r.api.ServeHTTP(recorder, request)
	r.Expect(json.Unmarshal(recorder.Body.Bytes(), &answer)).To(Succeed())
	return recorder.Code, answer
}

func (r *rig) call(route, body string) any {
	status, answer := r.send(request(route, body))
	r.Expect(status).To(Equal(200), "%s: %v", route, answer)
	return answer
}

func (r *rig) userInfo(tokens any) *httptest.ResponseRecorder {
	asking := httptest.NewRequest(http.MethodGet, "/userinfo", nil)
	asking.Header.Set("Authorization", "Bearer "+tokens.(object)["access_token"].(string))
	recorder := httptest.NewRecorder()
	r.first.ServeHTTP(recorder, asking)
	return recorder
}

func TestMintedTokensCarryAnyClaims(t *testing.T) {
	r := start(t, Guard{})
	t.Setenv("PRIVATE", "leaked")

	tokens := r.call("POST tokens", `{"user": "bob", "expires_in": 60, "claims": {"big": 9007199254740993, "text": "${PRIVATE}"}}`)

	r.Expect(tokens).To(HaveKeyWithValue("expires_in", 60.0))
	r.Expect(r.userInfo(tokens).Body.String()).To(And(ContainSubstring(`"big":9007199254740993`), ContainSubstring(`"text":"${PRIVATE}"`)))
	for _, expired := range []string{`0`, `"-1m"`} {
		r.Expect(r.userInfo(r.call("POST tokens", `{"user": "bob", "expires_in": `+expired+`}`)).Code).To(Equal(401))
	}
}

func TestClockMovesBothWays(t *testing.T) {
	r := start(t, Guard{})
	tokens := r.call("POST tokens", `{"user": "alice"}`)

	r.call("POST clock", `{"advance": "31m"}`)
	r.Expect(r.userInfo(tokens).Code).To(Equal(401))
	r.call("POST clock", `{"advance": -1860}`)
	r.Expect(r.userInfo(tokens).Code).To(Equal(200))

	r.Expect(r.call("POST clock?issuer=/b", `{"set": "2031-01-02T03:00:00Z"}`)).To(HaveKeyWithValue("now", HavePrefix("2031-01-02T03")))
	r.Expect(r.call("POST clock?issuer=http://localhost/b", `{"set": 1000000000}`)).To(HaveKeyWithValue("now", HavePrefix("2001-09-09")))
	r.Expect(r.first.Clock.Now()).To(BeTemporally("~", time.Now(), 10*time.Minute))
}

func TestFaultsGoOnAndOff(t *testing.T) {
	r := start(t, Guard{})
	r.call("POST faults", `{"name": "login-denied", "client": "web"}`)
	r.call("POST faults", `{"name": "login-denied", "client": "spa", "times": 2}`)
	r.call("POST faults", `{"name": "token-unavailable"}`)

	r.Expect(r.call("DELETE faults", `{"name": "login-denied", "client": "web"}`)).To(HaveLen(2))
	r.Expect(r.call("DELETE faults?name=token-unavailable", "")).To(ConsistOf(object{"name": "login-denied", "client": "spa", "times": 2.0}))
	r.Expect(r.call("DELETE faults", "")).To(BeEmpty())
}

func TestEntriesChangeAndReset(t *testing.T) {
	r := start(t, Guard{})
	r.call("PUT users/d%C3%A9%2Fe", `{"claims": {"name": "Dé"}}`)
	r.call("PUT users/d%C3%A9%2Fe/memberships/org_new", "")
	r.call("PUT clients/shop", `{"secret": "s"}`)
	order := `{"user": "dé/e", "client": "shop", "org": "org_new"}`
	r.Expect(r.userInfo(r.call("POST tokens", order)).Body.String()).To(ContainSubstring("Dé"))
	r.Expect(r.call("GET requests?endpoint=userinfo&client=shop", "")).To(HaveLen(1))
	r.Expect(r.call("GET requests?endpoint=token", "")).To(BeEmpty())

	r.call("PUT users/d%C3%A9%2Fe/memberships/org_new", `{"status": "suspended"}`)
	_, refusal := r.send(request("POST tokens", order))
	r.Expect(refusal).To(HaveKeyWithValue("error_description", ContainSubstring("not an active member")))

	r.call("POST reset", "")
	r.Expect(r.call("GET users", "")).To(HaveLen(3))
	r.Expect(r.call("GET requests", "")).To(BeEmpty())
}

func TestBadRequestsSayWhatIsWrong(t *testing.T) {
	r := start(t, Guard{})
	for _, row := range []struct {
		route, body string
		status      int
		want        string
	}{
		{"POST tokens", `{"usr": "alice"}`, 400, `did you mean "user"`},
		{"POST tokens", `user=alice`, 400, "must be a JSON object"},
		{"POST tokens", `[]`, 400, "expected keys with values"},
		{"POST tokens", `{"user": "dave"}`, 400, "alice, bob, carol"},
		{"POST tokens", `{"scope": "` + strings.Repeat("x", maxBody) + `"}`, 413, "over the limit"},
		{"POST tokens?issuer=/c", ``, 404, "http://localhost/b"},
		{"POST clock", `{}`, 400, "give one of"},
		{"POST clock", `{"advance": "1h", "set": 0}`, 400, "give one of"},
		{"POST clock", `{"advance": "soon"}`, 400, "such as 90s"},
		{"POST clock", `{"set": 1700000000000}`, 400, "read as seconds"},
		{"POST faults", `{"name": "login-deny"}`, 400, `"login-denied"`},
		{"POST faults", `{"name": "login-denied", "times": -1}`, 400, "negative"},
		{"PUT users/alice", `{"username": "bob"}`, 400, "leave username out"},
		{"PUT users/dave/memberships/org_acme", `{}`, 404, "no user"},
		{"PUT users/alice/memberships/org_acme", `{"status": "suspend"}`, 400, `"suspended"`},
		{"PUT clients/shop", `{"redirect_patterns": ["("]}`, 400, "redirect_patterns"},
		{"PUT auto-login", `{"user": "dave"}`, 400, "no user"},
		{"GET reset", ``, 405, "use POST"},
		{"GET token", ``, 404, "POST tokens"},
	} {
		status, answer := r.send(request(row.route, row.body))
		r.Expect(status).To(Equal(row.status), row.want)
		r.Expect(answer).To(HaveKeyWithValue("error_description", ContainSubstring(row.want)))
	}
}
