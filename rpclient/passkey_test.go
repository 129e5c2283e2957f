package rpclient

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
)

// passkeyScript asks for an assertion and posts it. Its call names the mediation and the credentials allowed.
const passkeyScript = `<script>
const encode = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer)));
async function ask(mediation, allowed = []) {
  if (!await PublicKeyCredential.isUserVerifyingPlatformAuthenticatorAvailable() && mediation === 'conditional') return;
  const challenge = new Uint8Array(await (await fetch('/challenge')).arrayBuffer());
  const allowCredentials = allowed.map((id) => ({type: 'public-key', id: new TextEncoder().encode(id), transports: ['usb']}));
  let credential;
  try {
    credential = await navigator.credentials.get({mediation, publicKey: {challenge, allowCredentials, userVerification: 'required'}});
  } catch {
    document.body.insertAdjacentHTML('beforeend', '<a href="/login-no-button">Use your password instead</a>');
    return;
  }
  const {clientDataJSON, authenticatorData, signature} = credential.response;
  const parts = {id: credential.rawId, client: clientDataJSON, data: authenticatorData, signature};
  const body = JSON.stringify(Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, encode(part)])));
  const reply = await fetch('/assertion', {method: 'POST', body});
  if (reply.ok) location = await reply.text(); else document.body.insertAdjacentHTML('beforeend', '<p role="alert">That did not work.</p>');
}
</script>`

// passkeySite verifies assertions as WebAuthn 7.2 says, and demands a counter that rises.
type passkeySite struct {
	*fixtureSite
	passkey Passkey

	state      sync.Mutex
	challenges []string
	count      uint32
	verdicts   []error
}

type assertion struct{ ID, Client, Data, Signature []byte }

func newPasskeySite(t *testing.T, markup string) *passkeySite {
	key, err := NewKey("ES256")
	if err != nil {
		t.Fatal(err)
	}
	site := &passkeySite{fixtureSite: newFixtureSite(t), passkey: Passkey{CredentialID: []byte("the-credential"), Key: key, UserHandle: []byte("u1")}, count: 7}
	site.serveMarkup("/case", passkeyScript+markup)
	site.HandleFunc("/challenge", func(w http.ResponseWriter, _ *http.Request) {
		site.state.Lock()
		defer site.state.Unlock()
		challenge := rand.Text()
		site.challenges = append(site.challenges, base64.RawURLEncoding.EncodeToString([]byte(challenge)))
		fmt.Fprint(w, challenge)
	})
	site.HandleFunc("/assertion", func(w http.ResponseWriter, r *http.Request) {
		site.state.Lock()
		defer site.state.Unlock()
		var sent assertion
		err := json.NewDecoder(r.Body).Decode(&sent)
		if err == nil {
			err = site.verify(sent, key.private.Public().(*ecdsa.PublicKey))
		}
		if site.verdicts = append(site.verdicts, err); err != nil {
			w.WriteHeader(http.StatusForbidden)
		}
		fmt.Fprint(w, siteCallback)
	})
	return site
}

func (s *passkeySite) verify(sent assertion, key *ecdsa.PublicKey) error {
	const presentAndVerified = 0x05
	var client struct{ Type, Challenge, Origin string }
	if err := json.Unmarshal(sent.Client, &client); err != nil || len(sent.Data) < 37 {
		return errors.New("malformed")
	}
	rpHash, clientHash := sha256.Sum256([]byte("localhost")), sha256.Sum256(sent.Client)
	signed, count := sha256.Sum256(slices.Concat(sent.Data, clientHash[:])), binary.BigEndian.Uint32(sent.Data[33:])
	switch {
	case string(sent.ID) != "the-credential", client.Type != "webauthn.get", client.Origin != s.otherSite(), !slices.Contains(s.challenges, client.Challenge):
		return fmt.Errorf("credential %q, client data %+v", sent.ID, client)
	case !bytes.Equal(sent.Data[:32], rpHash[:]), sent.Data[32]&presentAndVerified != presentAndVerified:
		return errors.New("wrong relying party or flags")
	case !ecdsa.VerifyASN1(key, signed[:], sent.Signature):
		return errors.New("bad signature")
	case count <= s.count:
		return fmt.Errorf("the counter went from %d to %d", s.count, count)
	}
	s.count = count
	return nil
}

func (s *passkeySite) judged() []error {
	s.state.Lock()
	defer s.state.Unlock()
	return slices.Clone(s.verdicts)
}

func (s *passkeySite) visit(passkey Passkey) Visit {
	return Visit{URL: s.otherSite() + "/case", User: &User{Username: s.URL, Passkey: &passkey}}
}

func TestTheBrowserSignsInWithAPasskey(t *testing.T) {
	const form = `<h1>Sign in</h1>FORM<input name="username" autocomplete="username webauthn"><input name="password" type="password"><button>Sign in</button></form>`
	const button, unasked = form + `<button onclick="ask()">Sign in with a passkey</button>`, `<h1>Use your security key</h1><script>ask(undefined, ['the-credential'])</script>`
	t.Parallel()
	driver := siteBrowser(t, Network{}, Login{})
	agent := siteAgent(t, driver)
	for name, markup := range map[string]string{"a button": button, "on load": unasked, "autofill": form + `<script>ask('conditional')</script>`} {
		t.Run(name, func(t *testing.T) {
			site := newPasskeySite(t, markup)
			if markup == unasked {
				site.passkey.UserHandle = nil
			}
			landing := mustVisit(t, agent, site.visit(site.passkey))
			if landing.Callback == nil || !landing.Met(LoginPage) || len(site.judged()) != 1 {
				t.Errorf("stopped at %+v after %v", landing.Obstacle, site.judged())
			}
		})
	}
	t.Run("the counter rises across browsers", func(t *testing.T) {
		site := newPasskeySite(t, unasked)
		var logins sync.WaitGroup
		for _, agent := range []UserAgent{agent, siteAgent(t, driver), siteAgent(t, siteBrowser(t, Network{}, Login{}))} {
			logins.Go(func() {
				for range 2 {
					if landing, err := tryVisit(t, agent, site.visit(site.passkey)); err != nil || landing.Callback == nil {
						t.Errorf("got %v and %+v after %v", err, landing.Obstacle, site.judged())
					}
				}
			})
		}
		logins.Wait()
	})
	t.Run("a visit that only looks signs nothing", func(t *testing.T) {
		site := newPasskeySite(t, unasked)
		visit := site.visit(site.passkey)
		visit.Until = LoginPage
		if page := finalPage(t, mustVisit(t, agent, visit)); page.Kind != LoginPage || len(site.judged()) > 0 {
			t.Errorf("a %s page after %v", page.Kind, site.judged())
		}
	})
	t.Run("a wrong key", func(t *testing.T) {
		site := newPasskeySite(t, button)
		site.passkey.Key, _ = NewKey("ES256")
		if obstacle := mustVisit(t, agent, site.visit(site.passkey)).Obstacle; obstacle == nil || obstacle.Need != NeedsPasskey || len(site.judged()) != 1 {
			t.Errorf("stopped at %+v after %v", obstacle, site.judged())
		}
	})
	t.Run("a wrong ID", func(t *testing.T) {
		site := newPasskeySite(t, unasked)
		site.passkey.CredentialID = []byte("another")
		if landing, err := tryVisit(t, agent, site.visit(site.passkey)); err == nil || landing.Obstacle.Need != NeedsPasskey {
			t.Errorf("got %v and %+v", err, landing.Obstacle)
		}
	})
	t.Run("a user without one takes the password", func(t *testing.T) {
		site := newPasskeySite(t, unasked)
		if landing := mustVisit(t, agent, Visit{URL: site.otherSite() + "/case", User: siteUser}); landing.Callback == nil {
			t.Errorf("stopped at %+v", landing.Obstacle)
		}
	})
	t.Run("the http agent says what it lacks", func(t *testing.T) {
		site := newPasskeySite(t, button)
		plain := siteAgent(t, NewHTTPDriver(siteTransport(t, Network{}), Login{}))
		if obstacle := mustVisit(t, plain, site.visit(site.passkey)).Obstacle; obstacle.Need != NeedsBrowser || !strings.Contains(obstacle.Reason, "passkey") {
			t.Errorf("stopped at %+v", obstacle)
		}
	})
}
