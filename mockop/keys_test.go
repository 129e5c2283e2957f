package mockop_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

// withKeysFile returns a configuration whose keys file, named relative to it, does not exist yet.
func withKeysFile(t *testing.T, more string) (config mockop.Config, keysFile string) {
	folder := t.TempDir()
	config.File = filepath.Join(folder, "mockop.yaml")
	NewWithT(t).Expect(os.WriteFile(config.File, []byte("keys: keys.json\n"+more), 0o600)).To(Succeed())
	return config, filepath.Join(folder, "keys.json")
}

func signingKeyID(g Gomega, p *mockop.Provider) any {
	return part(g, must(p.Mint(mockop.Grant{User: "alice"})).IDToken, 0)["kid"]
}

func TestKeysAndRotationsOutliveARestart(t *testing.T) {
	g := NewWithT(t)
	config, keysFile := withKeysFile(t, "")
	before := mockop.Start(t, config)
	old := signingKeyID(g, before)
	g.Expect(before.RotateKeys()).To(Succeed())

	after := mockop.Start(t, config)

	g.Expect(signingKeyID(g, after)).To(And(Equal(signingKeyID(g, before)), Not(Equal(old))))
	g.Expect(keyIDs(g, after.Issuer())).To(And(ConsistOf(keyIDs(g, before.Issuer())), ContainElement(old)))
	if runtime.GOOS != "windows" {
		g.Expect(must(os.Stat(keysFile)).Mode().Perm()).To(BeEquivalentTo(0o600))
	}
	g.Expect(os.ReadDir(filepath.Dir(keysFile))).To(HaveLen(2))

	g.Expect(before.Reset()).To(Succeed())
	g.Expect(signingKeyID(g, mockop.Start(t, config))).To(Equal(old))
}

func TestOwnKeysFileChoosesTheKeyIDAndStaysUntouched(t *testing.T) {
	g := NewWithT(t)
	config, keysFile := withKeysFile(t, "clients: [{id: dev, secret: s}]")
	mockop.Start(t, config)
	var set struct{ Keys []object }
	g.Expect(json.Unmarshal(must(os.ReadFile(keysFile)), &set)).To(Succeed())
	set.Keys[0]["kid"] = "chosen"
	own := append([]byte("\ufeff"), must(json.Marshal(object{"keys": set.Keys[:1]}))...)
	g.Expect(os.WriteFile(keysFile, own, 0o600)).To(Succeed())

	g.Expect(signingKeyID(g, mockop.Start(t, config))).To(Equal("chosen"))
	g.Expect(os.ReadFile(keysFile)).To(Equal(own))
}

func TestUnreadableKeysFileIsLeftAlone(t *testing.T) {
	for _, content := range []string{"", "{", "{}", `{"keys": []}`, `{"keys": [{"kty": "oct", "k": "AAAA"}]}`} {
		g := NewWithT(t)
		config, keysFile := withKeysFile(t, "")
		g.Expect(os.WriteFile(keysFile, []byte(content), 0o600)).To(Succeed())

		g.Expect(mockop.Listen(config)).Error().To(MatchError(ContainSubstring("was left as it is")), content)
		g.Expect(os.ReadFile(keysFile)).To(BeEquivalentTo(content))
	}
}

func TestKeysFileThatBecameUnreadableIsLeftAlone(t *testing.T) {
	g := NewWithT(t)
	config, keysFile := withKeysFile(t, "")
	p := mockop.Start(t, config)
	g.Expect(os.WriteFile(keysFile, []byte("half an edit"), 0o600)).To(Succeed())

	g.Expect(p.RotateKeys()).To(MatchError(ContainSubstring("cannot be saved")))
	g.Expect(os.ReadFile(keysFile)).To(BeEquivalentTo("half an edit"))
}

func TestEachIssuerHasAKeysFile(t *testing.T) {
	g := NewWithT(t)
	config, keysFile := withKeysFile(t, "issuers: [{issuer: /b}]")
	p := mockop.Start(t, config)

	g.Expect(filepath.Join(filepath.Dir(keysFile), "keys.b.json")).To(BeARegularFile())
	g.Expect(signingKeyID(g, must(p.Sibling("/b")))).NotTo(Equal(signingKeyID(g, p)))
}
