package configfile

import (
	"encoding/json"
	"errors"
	"net/netip"
	"reflect"
	"testing"
	"time"
)

type colour string

func (colour) Choices() []string { return []string{"red", "green"} }

type account struct {
	Name     string `yaml:"name"`
	Password string `yaml:"password"`
}

func (a account) Validate() error {
	var missing []error
	if a.Name == "" {
		missing = append(missing, errors.New("name is required"))
	}
	if a.Password == "" {
		missing = append(missing, errors.New("password is required"))
	}
	return errors.Join(missing...)
}

type limits struct {
	Timeout time.Duration `yaml:"timeout"`
	Retries int8          `yaml:"retries"`
	Rate    float64       `yaml:"rate"`
}

type settings struct {
	limits   `yaml:",inline"`
	Issuer   string            `yaml:"issuer"`
	Secret   string            `yaml:"secret,omitempty"`
	Strict   *bool             `yaml:"strict"`
	Users    []account         `yaml:"users"`
	Modes    []string          `yaml:"modes" choices:"query,fragment,form_post"`
	Colour   colour            `yaml:"colour"`
	Address  netip.Addr        `yaml:"address"`
	Fallback *limits           `yaml:"fallback"`
	Routes   map[string]limits `yaml:"routes"`
	Claims   map[string]any    `yaml:"claims"`
	Hidden   string            `yaml:"-"`
}

func mustDecode(t *testing.T, text string, into any) {
	t.Helper()
	if err := Decode("f.yaml", []byte(text), into); err != nil {
		t.Fatalf("Decode(%q): %v", text, err)
	}
}

func wantEqual[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func TestYAMLAndJSONGiveTheSameValue(t *testing.T) {
	t.Setenv("PASSWORD", "a: #${b}")
	want := settings{
		limits:  limits{Timeout: 30 * time.Minute, Retries: 10, Rate: 2.5},
		Issuer:  "https://op.invalid/😀",
		Strict:  new(false),
		Users:   []account{{Name: "zoë", Password: "a: #${b}"}},
		Modes:   []string{"query", "form_post"},
		Colour:  "green",
		Address: netip.IPv6Loopback(),
	}
	for _, text := range []string{
		"%YAML 1.2\n---\ntimeout: 30m\nretries: 010\nrate: 2.5\nissuer: https://op.invalid/😀 # here\nstrict: no\n" +
			"users:\n- name: zoë\n  password: ${PASSWORD}\nmodes: [query, form_post]\ncolour: green\naddress: '::1'\n",
		"{\n\t\"timeout\":1800,\"retries\":10,\"rate\":2.5,\"strict\":false,\"secret\":null,\n\t" +
			`"issuer":"https:\/\/op.invalid/\ud83d\ude00","users":[{"name":"zo\u00eb","password":"${PASSWORD}"}],` +
			`"modes":["query","form_post"],"colour":"green","address":"::1"}`,
	} {
		var got settings
		mustDecode(t, text, &got)
		wantEqual(t, got, want)
	}
}

func TestTextStaysAsWritten(t *testing.T) {
	for _, text := range []string{
		"007", "no", "1e3", "0x1F", "1_000", "1.10", "TRUE", ".inf", ".NaN", "+49123", "0o17", "-0", "12:30",
		"2001-01-01", "99999999999999999999999", "pa$$word", "a#b", "a  b", "a,b", "a[0]", "a{b}", "é", "it's", `a\n`,
	} {
		var got settings
		mustDecode(t, "secret: "+text+"\nissuer: x", &got)
		wantEqual(t, got.Secret, text)
	}
}

func TestTabsAroundAValueAreSpace(t *testing.T) {
	var got settings
	mustDecode(t, "secret:\ta\t# note\tmore\nissuer: b\t\nmodes: [query,\tfragment]\n", &got)
	wantEqual(t, got, settings{Secret: "a", Issuer: "b", Modes: []string{"query", "fragment"}})
}

func TestOpenJSON(t *testing.T) {
	t.Setenv("LEVEL", "3")
	var got settings
	mustDecode(t, "claims:\n  a: [1, -2.5, true, null, '4', 01234, +49, NO, 99999999999999999999, !!str 5]\n  7:\n    b: ${LEVEL}\n", &got)
	wantEqual(t, got.Claims, map[string]any{
		"a": []any{int64(1), -2.5, true, nil, "4", "01234", "+49", "NO", json.Number("99999999999999999999"), "5"},
		"7": map[string]any{"b": "3"},
	})
}

func TestDecodesOverDefaultsWithoutChangingWhatTheyShare(t *testing.T) {
	defaults := func() settings {
		return settings{
			Issuer: "kept", Secret: "kept", Strict: new(true), Modes: []string{"query", "fragment"},
			Fallback: &limits{Retries: 1, Rate: 1},
			Routes:   map[string]limits{"a": {Retries: 1, Rate: 1}, "b": {Rate: 1}},
		}
	}
	shared := defaults()
	got := shared
	mustDecode(t, "secret:\nstrict: null\nmodes: [form_post]\nfallback: {rate: 2}\nroutes: {a: {rate: 2}}", &got)

	wantEqual(t, got, settings{
		Issuer: "kept", Secret: "kept", Modes: []string{"form_post"},
		Fallback: &limits{Retries: 1, Rate: 2},
		Routes:   map[string]limits{"a": {Retries: 1, Rate: 2}, "b": {Rate: 1}},
	})
	wantEqual(t, shared, defaults())
}

func TestEmptyFilesKeepTheDefaults(t *testing.T) {
	for _, text := range []string{"", "\n", "# nothing\n", "---\n", "{}", "---\n# nothing\n...\n"} {
		got := settings{Issuer: "kept"}
		mustDecode(t, text, &got)
		wantEqual(t, got, settings{Issuer: "kept"})
	}
}

func TestAliasesAndMerges(t *testing.T) {
	var got settings
	mustDecode(t, "users:\n- &first\n  name: a\n  password: &pw 007\n- name: b\n  <<: *first\nsecret: *pw\n", &got)
	wantEqual(t, got.Users, []account{{"a", "007"}, {"b", "007"}})
	wantEqual(t, got.Secret, "007")
}

func TestVariables(t *testing.T) {
	t.Setenv("A", "1")
	t.Setenv("EMPTY", "")
	for text, want := range map[string]string{
		"${A}${A}": "11", "x${EMPTY}": "x", "${EMPTY:-b}": "b", "${A:-b}": "1", "${NOT_SET:-}": "", "$${A}": "${A}", "$A": "$A",
	} {
		var got settings
		mustDecode(t, "# ${NOT_SET}\nretries: ${A}\nsecret: "+text, &got)
		wantEqual(t, got, settings{limits: limits{Retries: 1}, Secret: want})
	}
}
