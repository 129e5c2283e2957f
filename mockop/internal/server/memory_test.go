package server_test

import (
	"encoding/json"
	"net/http"
	"runtime"
	"strconv"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func startWithin(t *testing.T, size memory.Size, dialectName string, changes ...func(*core.Options)) (*rig, *memory.Budget) {
	budget := memory.NewBudget(size)
	return start(t, dialectName, append(changes, fastKeys, func(o *core.Options) { o.Memory = budget })...), budget
}

func counted(b *memory.Budget) memory.Size {
	return b.Issued.Used() + b.Pending.Used() + b.Clients.Used() + b.Users.Used() + b.Log.Used()
}

func liveHeap() memory.Size {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools of buffers
	runtime.ReadMemStats(&stats)
	return memory.Size(stats.HeapAlloc)
}

func opaqueTokens(o *core.Options) { o.Settings.Token.Format = dialect.FormatOpaque }

// Each request has either much to keep, or much padding around the little that is kept.
func TestTheBudgetCountsWhatRequestsLeaveInTheHeap(t *testing.T) {
	const requests, noise = 24, 96 << 10
	long, spaces := strings.Repeat("x", 50_000), strings.Repeat(" ", 50_000)
	machine := with{"grant_type": oauth.GrantClientCredentials}
	arrays := `[` + strings.Repeat(`[],`, 2000) + `{}]`
	for name, send := range map[string]func(r *rig, unique string){
		"a long nonce":      func(r *rig, _ string) { r.newBrowser(); r.ask(with{"nonce": long}) },
		"tokens behind one": func(r *rig, _ string) { r.login(with{"nonce": long}) },
		"an empty parameter": func(r *rig, _ string) {
			r.newBrowser()
			r.send(http.MethodGet, r.paths.Authorization+"?"+merged(soundAuthorization()...).Encode()+"&"+long+"=", "")
		},
		"a padded scope":    func(r *rig, _ string) { r.token(as("service"), machine, with{"scope": "read:data" + spaces}) },
		"a padded resource": func(r *rig, _ string) { r.token(as("service"), machine, with{"audience": api, "padding": long}) },
		"a padded logout":   func(r *rig, _ string) { r.get(r.paths.EndSession, with{"state": "s", "padding": long}) },
		"a device":          func(r *rig, _ string) { r.post(r.paths.DeviceAuthorization, as("web"), with{"padding": long}) },
		"nested claims": func(r *rig, _ string) {
			r.newBrowser()
			r.ask(with{"claims": `{"userinfo":{"name":{"values":` + arrays + `}}}`})
		},
		"nested metadata":     func(r *rig, _ string) { r.register(oauth.Object{"claims": oauth.Object{"a": json.RawMessage(arrays)}}) },
		"redirect patterns":   func(r *rig, _ string) { r.register(oauth.Object{"redirect_patterns": []string{`\pL{9}`, `a{900}`}}) },
		"a stranger's secret": func(r *rig, unique string) { r.withBasic(unique, long, machine) },
		"a padded cookie": func(r *rig, _ string) {
			r.newBrowser()
			r.code()
			r.send(http.MethodGet, r.paths.Authorization+"?"+merged(soundAuthorization()...).Encode(), "", "Cookie", "padding="+long)
		},
	} {
		r, budget := startWithin(t, 1<<30, "standard", opaqueTokens, func(o *core.Options) { o.AnyClient = true })
		r.login()
		send(r, "first") // fills caches
		heap, before := liveHeap(), counted(budget)
		for i := range requests {
			send(r, strconv.Itoa(i))
		}
		kept, charged := liveHeap()-heap, counted(budget)-before

		r.Expect(kept).To(BeNumerically("<=", charged+noise), "%s: the heap keeps more than is counted; store copies, not parts of the request", name)
		r.Expect(charged).To(BeNumerically(">", budget.Log.Used()), "%s stores nothing, and so tests nothing", name)
		r.Expect(r.Reset()).To(Succeed())
		r.Expect(counted(budget)).To(BeZero(), name)
	}
}

func (r *rig) withBasic(client, secret string, params with) reply {
	request := http.Request{Header: http.Header{}}
	request.SetBasicAuth(client, secret)
	return r.send(http.MethodPost, r.paths.Token, merged(params).Encode(), "Authorization", request.Header.Get("Authorization"))
}

func TestAFloodStaysWithinTheBudgetAndSignsNobodyOut(t *testing.T) {
	const size = 1 << 20
	nonce := with{"nonce": strings.Repeat("x", 20_000)}
	for name, flood := range map[string]struct {
		autoLogin string
		requests  int
		send      func(*rig)
	}{
		"unfinished logins": {"", 50, func(r *rig) { r.ask(nonce) }},
		"codes":             {"alice", 50, func(r *rig) { r.ask(nonce) }},
		"access tokens":     {"", 1000, func(r *rig) { r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials}) }},
	} {
		r, budget := startWithin(t, size, "standard", opaqueTokens)
		tokens, browser := r.login(), r.jar
		var notes []string
		r.Expect(r.SetAutoLogin(flood.autoLogin)).To(Succeed())
		for range flood.requests {
			r.newBrowser()
			flood.send(r)
			r.Expect(counted(budget)).To(BeNumerically("<=", size), name)
			entries := r.Log.Entries()
			notes = append(notes, entries[len(entries)-1].Notes...)
		}
		r.jar = browser

		r.Expect(notes).To(ContainElement(MatchRegexp(name + " were dropped .* max_memory")))
		r.Expect(r.ask(with{"prompt": "none"}).params()).To(HaveKey("code"), name)
		r.Expect([]string{r.userInfo(tokens).outcome(), r.refresh(tokens).outcome()}).To(HaveEach("ok"), name)
	}
}

func TestRegistrationIsRefusedOnceItsShareIsFull(t *testing.T) {
	r, _ := startWithin(t, 1<<20, "standard")
	large := oauth.Object{"client_name": strings.Repeat("x", 60_000)}
	small, first := r.register(nil), r.register(large)
	r.register(large)
	r.register(large)

	grown := metadata(oauth.Object{"client_id": small["client_id"], "client_name": large["client_name"]})
	for _, refused := range []reply{r.postJSON(r.paths.Registration, metadata(large)), r.manage(small, http.MethodPut, grown)} {
		r.Expect(refused.status).To(Equal(http.StatusTooManyRequests))
		r.Expect(refused.body).To(ContainSubstring("max_memory (1MiB;"))
	}

	r.manage(first, http.MethodDelete, "")
	r.Expect(r.manage(small, http.MethodPut, grown).outcome()).To(Equal("ok"))
}

func TestSignUpIsRefusedOnceItsShareIsFull(t *testing.T) {
	r, _ := startWithin(t, 1<<20, "authorizer")
	var page reply
	for i := 0; i < 100 && !strings.Contains(page.body, "max_memory"); i++ {
		r.newBrowser()
		page = r.submit(r.ask(with{"screen_hint": "signup"}), with{"email": strconv.Itoa(i) + "@example.com", "password": "password"})
	}
	r.Expect(page.body).To(ContainSubstring("max_memory (1MiB;"))
	r.newBrowser()
	r.login()
}
