package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"golang.org/x/text/encoding/unicode"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/internal/manual"
	"github.com/opvet/opvet/mockop/internal/dialect"
)

func load(g Gomega, source Source) *File {
	file, err := Load(source)
	g.Expect(err).NotTo(HaveOccurred())
	return file
}

func TestFileIsReadOverItsDialect(t *testing.T) {
	g := NewWithT(t)
	t.Setenv("DIALECT", "authpi")
	const text = "lifetimes: {code: 5}\ndialect: ${DIALECT}\nissuers: [{issuer: /b}, {token: {type: bearer}, issuer: /c, dialect: authgear}]"
	want := func(name string, change func(*dialect.Settings)) dialect.Settings {
		settings, _ := dialect.Named(name)
		change(&settings)
		return settings
	}
	shortCodes := func(s *dialect.Settings) { s.Lifetimes.Code = 5 * dialect.Second }

	file := load(g, Source{Text: text})
	g.Expect(file.Settings).To(Equal(want("authpi", shortCodes)))
	g.Expect(file.Issuers[0].Settings).To(Equal(want("standard", func(*dialect.Settings) {})))
	g.Expect(file.Issuers[1].Settings).To(Equal(want("authgear", func(s *dialect.Settings) { s.Token.Type = "bearer" })))

	chosen := load(g, Source{Text: text, Dialect: "authrim"})
	g.Expect(chosen.Dialect).To(BeEquivalentTo("authrim"))
	g.Expect(chosen.Settings).To(Equal(want("authrim", shortCodes)))
}

func TestListsReplaceOrJoinTheBuiltInOnes(t *testing.T) {
	g := NewWithT(t)
	const users = "users: [{username: dana}, {username: bob, password: own}]\n"

	g.Expect(load(g, Source{Text: users}).Users).To(HaveLen(2))
	g.Expect(load(g, Source{Text: users}).Clients).To(ContainElement(HaveField("ID", "dev")))
	g.Expect(load(g, Source{Text: "users: []"}).Users).To(BeEmpty())
	g.Expect(load(g, Source{Text: users + "keep_built_ins: yes"}).Users).To(HaveExactElements(
		HaveField("Username", "dana"), HaveField("Password", "own"), HaveField("Username", "alice"), HaveField("Username", "carol")))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	g := NewWithT(t)
	const text = "users:\n  - username: zoë\n    password: 007\n    sub: no\nlifetimes:\n  code: 90\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for _, saved := range []string{
		text, "\ufeff" + text, utf16, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "ë", "\xeb"),
		`{"$schema": "mockop.schema.json", "users": [{"username": "zo\u00eb", "password": "007", "sub": "no"}], "lifetimes": {"code": "1m30s"}}`,
	} {
		path := filepath.Join(t.TempDir(), "mockop.yaml")
		g.Expect(os.WriteFile(path, []byte(saved), 0o600)).To(Succeed())

		file := load(g, Source{Path: path})

		g.Expect(file.Users).To(ConsistOf(And(HaveField("Username", "zoë"), HaveField("Password", "007"), HaveField("Subject", "no"))))
		g.Expect(file.Lifetimes.Code).To(Equal(90 * dialect.Second))
	}
}

func TestProblemsComeTogetherWithTheirLines(t *testing.T) {
	for text, want := range map[string][]string{
		"dialect: authgaer\nlifetime: {}\nrefresh: {rotation: nevr}\nusers:\n  - password: ${NOT_SET_ANYWHERE}\nany_client: maybe\ndialect: x": {
			`:1: .*"authgear"`, `:2: .*"lifetimes"`, `:3: .*"never"`, `:5: .*NOT_SET_ANYWHERE`, `:6: .*true or false`, `:7: duplicate`,
		},
		`issuer: localhost:9400
faults: [login-deny]
users:
  - username: a
  - username: a
clients:
  - id: b
  - id: c
    grant_types: [refresh]
    redirect_uris: [/callback]
signing:
  algs: [RS265]
issuers:
  - issuer: /b
    paths:
      token: token
  - issuer: /b/
auto_login: nobody`: {
			`:1: .*http or https URL`, `:2: .*"login-denied"`, `:5: .*already a user`, `:8: client "c": .*/callback`, `:8: client "c": .*nearest is "refresh_token"`,
			`:12: signing.algs.*"RS256"`, `:16: issuers\[0\]: paths.token`, `:17: .*path of its own`, `:18: .*"nobody"`,
		},
	} {
		var lines []any
		for _, pattern := range want {
			lines = append(lines, MatchRegexp("^config"+pattern))
		}
		_, err := Load(Source{Text: text})
		NewWithT(t).Expect(strings.Split(err.Error(), "\n")).To(HaveExactElements(lines...))
	}
}

func schemaErrors(g Gomega, text string) error {
	var schema, document any
	g.Expect(json.Unmarshal([]byte(Schema), &schema)).To(Succeed())
	g.Expect(configfile.DecodeLiteral("example", []byte(text), &document)).To(Succeed())
	compiler := jsonschema.NewCompiler()
	g.Expect(compiler.AddResource("mem:schema", schema)).To(Succeed())
	return compiler.MustCompile("mem:schema").Validate(document)
}

const awkward = `
faults: [login-denied, {name: token-unavailable, times: 2}]
control: {token: "$${NOT_A_VARIABLE}"}
discovery: {set: null}
users:
  - username: "no"
    password: " 007\t# \"x\": \\ \u0085\u2028 😀"
    claims: {"${key}": "1e3", "<<": "null", "": [[], {}, [null, {a: [1.5, true]}]], big: 123456789012345678901, "a: b": "-", at: "@"}
clients: [{id: "12", default_max_age: 0, response_types: [], code_lifetime: 1.5}]
issuers: [{issuer: /b, dialect: authgear, users: []}]`

func TestWrittenFileReadsBackAndFitsTheSchema(t *testing.T) {
	g := NewWithT(t)
	sources := []Source{{Text: awkward, Dialect: "authgear"}}
	for _, name := range dialect.Names() {
		sources = append(sources, Source{Dialect: name})
	}
	for _, source := range sources {
		file := load(g, source)
		written := file.YAML()

		again := load(g, Source{Text: written})

		want, err := json.Marshal(file)
		g.Expect(err).NotTo(HaveOccurred())
		got, _ := json.Marshal(again)
		sameEmptiness := strings.NewReplacer(":[]", ":null")
		g.Expect(sameEmptiness.Replace(string(got))).To(MatchJSON(sameEmptiness.Replace(string(want))))
		g.Expect(again.YAML()).To(Equal(written))
		g.Expect(schemaErrors(g, written)).To(Succeed())
	}
}

func TestSchemaRefusesMistakes(t *testing.T) {
	g := NewWithT(t)
	for _, text := range []string{"user: []", "dialect: x", "lifetimes: {code: soon}", "issuers: [{control: {}}]", "clients: [{redirect_uris: x}]"} {
		g.Expect(schemaErrors(g, text)).NotTo(Succeed(), text)
	}
}

func TestExamplesInTheManual(t *testing.T) {
	g := NewWithT(t)
	for _, example := range manual.Blocks(t, "../../../docs/mock-config.md", "", "yaml") {
		load(g, Source{Text: example})
		g.Expect(schemaErrors(g, example)).To(Succeed())
	}
}
