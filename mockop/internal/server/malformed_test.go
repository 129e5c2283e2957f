package server_test

import (
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	. "github.com/onsi/gomega"
	"pgregory.net/rapid"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var givenFlags = sync.OnceValue(func() (names oauth.List) {
	flag.Visit(func(given *flag.Flag) { names = append(names, given.Name) })
	return names
})

// holds tries a property on a few cases, seeded by the test's name. -rapid.seed gives others, and -rapid.checks more.
func holds(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	seed := fmt.Sprint(crc32.ChecksumIEEE([]byte(t.Name())))
	for name, value := range map[string]string{"rapid.seed": seed, "rapid.checks": "15", "rapid.nofailfile": "true"} {
		if !givenFlags().Has(name) {
			NewWithT(t).Expect(flag.Set(name, value)).To(Succeed())
		}
	}
	rapid.Check(t, property)
}

var messageOrigin = regexp.MustCompile(`postMessage\(.*, "([^"]*)"\);`)

// destinations lists where a reply sends the browser or its data, without query and fragment.
func (p reply) destinations() []string {
	all := slices.Clone(p.header.Values("Location"))
	for _, element := range p.page().Find("form[action], a[href], iframe[src]").EachIter() {
		all = append(all, element.AttrOr("action", "")+element.AttrOr("href", "")+element.AttrOr("src", ""))
	}
	if origin := messageOrigin.FindStringSubmatch(p.body); origin != nil {
		all = append(all, strings.ReplaceAll(origin[1], `\/`, "/")+"/callback")
	}
	for i, address := range all {
		all[i] = address[:strings.IndexAny(address+"?", "?#")]
	}
	return all
}

// earned reports whether a reply holds a token, a code or a user's claims.
func (p reply) earned() bool {
	return slices.ContainsFunc([]string{"code", "access_token", "id_token", "refresh_token", "session_token", "sub"}, func(name string) bool {
		posted := strings.Contains(p.body, `type="hidden" name="`+name+`"`)
		messaged := messageOrigin.MatchString(p.body) && strings.Contains(p.body, `"`+name+`":`)
		return posted || messaged || p.params().Has(name) || p.json.Has(name) || p.json.Object("result").Has(name)
	})
}

func (p *probe) holdsEverySecret() bool {
	var sent oauth.List
	for name, values := range p.params {
		for _, value := range values {
			if sent = append(sent, value); strings.HasPrefix(name, "@") {
				sent = append(sent, strings.Fields(value)...)
			} else if p.encoding == asJSON {
				sent = append(sent, strings.Trim(value, "\" \t\r\n"))
			}
		}
	}
	return !slices.ContainsFunc(p.secrets, func(secret string) bool { return !sent.Has(secret) && !strings.Contains(p.tail, secret) })
}

// breach sends a probe, and returns what is wrong with the reply however bad the request was.
func (r *rig) breach(p *probe) error {
	got := r.fire(p)
	if got.status >= http.StatusInternalServerError {
		return fmt.Errorf("status %d: %s", got.status, got.body)
	}
	for _, address := range got.destinations() {
		own := slices.ContainsFunc(slices.Collect(maps.Values(r.paths.Endpoints())), func(path string) bool {
			return address == r.BrowserURL(path) || address == r.FormAction(path)
		})
		if !own && address != callback && address != signedOut {
			return fmt.Errorf("the browser is sent to the unregistered address %q", address)
		}
	}
	if got.earned() && (!p.earns || !p.holdsEverySecret()) {
		return fmt.Errorf("%v got this without a valid grant: %s %s", p.params, got.header.Get("Location"), got.body)
	}
	return nil
}

// set changes a parameter. In the value, $ stands for what it was.
func (p *probe) set(name, value string) {
	p.params.Set(name, strings.ReplaceAll(value, "$", p.params.Get(name)))
}

var (
	otherNames = strings.Fields(`client_id client_secret redirect_uri response_type response_mode scope state nonce prompt max_age
		claims acr_values login_hint id_token_hint request request_uri resource audience org grant_type code refresh_token token
		access_token token_type_hint client_assertion client_assertion_type post_logout_redirect_uri logout step decision
		jwks jwks_uri grant_types response_types sector_identifier_uri subject_type redirect_patterns access_token_lifetime
		@Authorization @Content-Type @Cookie @Origin @X-Forwarded-Host`)
	awkwardValues = []string{
		"", " ", "$ ", "$\n", "$\x00", "x$", "$x", "$=", "$ $", "\xff", "é😀", "%", "<script>", "'\"\\", strings.Repeat("a", 5000),
		"-1", "0", "1e999", "99999999999999999999", "true", "null", "[]", "{}", "[null]", `[{}]`, `{"keys":[{"kty":"EC"}]}`,
		`{"id_token":{"sub":{"value":1},"acr":{"essential":true,"values":[null]}}}`, `{"userinfo":[]}`,
		"a.b.c", "e30.e30.", "eyJhbGciOiJub25lIn0.eyJzdWIiOiJ1c3JfYWxpY2UiLCJhdWQiOiJ3ZWIifQ.",
		"https://other.invalid/", "//other.invalid", "$.other.invalid", "$/../other", "$?x=1", "$#x", "http://localhost:3000@other.invalid/callback",
		"http://localhost:3001/callback", "javascript:0", "http://[", hintURL + "type=anonymous&jwt=e30.e30.", hintURL + "%zz",
		"Basic ", "Basic Og==", "Basic JTpk", "Bearer ", "application/json", "multipart/form-data",
		"none", "token", "code id_token token", "login none", "fragment", "form_post", "web_message", "plain", "deny", "totp", "pairwise",
		"web2", "spa", "org_initech", oauth.GrantRefresh, oauth.GrantClientCredentials, oauth.GrantImplicit, "password",
	}
)

func (p *probe) spoilt(t *rapid.T) *probe {
	copied := *p
	copied.params = maps.Clone(p.params)
	for range rapid.IntRange(1, 3).Draw(t, "changes") {
		copied.spoil(t)
	}
	return &copied
}

func (p *probe) spoil(t *rapid.T) {
	names := otherNames
	if len(p.params) > 0 && rapid.IntRange(0, 2).Draw(t, "which names") < 2 {
		names = slices.Sorted(maps.Keys(p.params))
	}
	name, value := rapid.SampledFrom(names).Draw(t, "name"), rapid.SampledFrom(awkwardValues).Draw(t, "value")
	switch rapid.SampledFrom([]string{"set", "set", "set", "drop", "repeat", "tail", "method", "encoding"}).Draw(t, "change") {
	case "set":
		p.set(name, value)
	case "drop":
		p.params.Del(name)
	case "repeat":
		p.params.Add(name, value)
	case "tail":
		p.tail += "&" + name + "=" + value
	case "method":
		p.method = rapid.SampledFrom([]string{"GET", "POST", "PUT", "DELETE", "HEAD", "OPTIONS", "BREW"}).Draw(t, "method")
	case "encoding":
		p.encoding = rapid.SampledFrom([]encoding{asForm, asJSON}).Draw(t, "encoding")
	}
}

func TestMalformedRequestsCannotBreakTheProvider(t *testing.T) {
	for _, dialectName := range dialect.Names() {
		for name, prepare := range probes {
			r := startClosed(t, dialectName)
			sound := prepare(r)
			if sound == nil {
				continue
			}
			t.Run(dialectName+"/"+name, func(t *testing.T) {
				control := r.fire(sound)
				if control.status >= http.StatusBadRequest || control.earned() != sound.earns {
					t.Fatalf("the sound request got %d %s %s", control.status, control.header.Get("Location"), control.body)
				}
				holds(t, func(drawn *rapid.T) {
					r := startClosed(t, dialectName)
					sound := prepare(r)
					for range 4 { // preparing takes longer than a request
						if err := r.breach(sound.spoilt(drawn)); err != nil {
							drawn.Fatal(err)
						}
					}
				})
			})
		}
	}
}

func TestEachKindOfBreachIsNoticed(t *testing.T) {
	for _, row := range []struct{ probe, skip, name, value, mode, want string }{
		{"authorization in a session", "authorize.redirect-uri-registered", "redirect_uri", "$x", oauth.ModeQuery, "unregistered"},
		{"authorization in a session", "authorize.redirect-uri-registered", "redirect_uri", "$x", oauth.ModeFormPost, "unregistered"},
		{"authorization in a session", "authorize.redirect-uri-registered", "redirect_uri", "https://other.invalid", oauth.ModeWebMessage, "unregistered"},
		{"login", "login.password", "password", "$x", "", "without a valid grant"},
		{"code", "pkce.verifier-matches", "code_verifier", "$x", "", "without a valid grant"},
	} {
		r := startClosed(t, "standard")
		p := probes[row.probe](r)
		r.inject(fault.Fault{Skip: fault.Rules(row.skip)})
		p.set(row.name, row.value)
		p.set("response_mode", row.mode)
		r.Expect(r.breach(p)).To(MatchError(ContainSubstring(row.want)), "%v", row)
	}
}

// FuzzRequest reaches each reader of a form, JSON body, header, hint, claims parameter and request object.
func FuzzRequest(f *testing.F) {
	dialects, names := dialect.Names(), slices.Sorted(maps.Keys(probes))
	for i, value := range awkwardValues {
		f.Add(uint8(i/len(names)), uint8(i), otherNames[i%len(otherNames)], value, "")
	}
	f.Fuzz(func(t *testing.T, dialectIndex, probeIndex uint8, name, value, tail string) {
		r := startClosed(t, dialects[int(dialectIndex)%len(dialects)])
		if p := probes[names[int(probeIndex)%len(names)]](r); p != nil {
			p.set(name, value)
			p.tail = tail
			r.Expect(r.breach(p)).To(Succeed())
		}
	})
}
