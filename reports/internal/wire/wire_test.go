package wire

import (
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func bash(t *testing.T, command string) string {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	cmd := exec.Command("bash", "-c", command)
	cmd.Dir = t.TempDir()
	cmd.Env = append(cmd.Environ(), "no_proxy=*")
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return string(out)
}

func TestAShellReadsEveryArgumentBack(t *testing.T) {
	args := []string{"", "a b", "it's", `"$(echo x)"`, "`echo x`", "*", "~", "a\nb", "\x1b[2J", `\`, "é\u202e", "\xff", "!!", "{a,b}", "#"}
	command := ShellCommand(append([]string{"printf", `%s\0`}, args...))
	if got := strings.Split(strings.TrimSuffix(bash(t, command), "\x00"), "\x00"); !slices.Equal(got, args) {
		t.Errorf("got %q", got)
	}
	if strings.ContainsAny(command, "\x1b\n") {
		t.Errorf("%q would act on the terminal when pasted", command)
	}
}

func TestCurlRepeatsTheRequest(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = io.WriteString(w, strings.Join([]string{r.Method, r.RequestURI, r.Header.Get("X-Note"), string(body)}, "|"))
	}))
	defer server.Close()
	const path, note = "/a?b=[masked:1]&c=$HOME", `it's "so"`
	for _, c := range [][2]string{{"GET", ""}, {"GET", "a=b"}, {"POST", ""}, {"POST", "@file&x='y'\n"}, {"DELETE", ""}} {
		got := bash(t, Curl(c[0], server.URL+path, map[string][]string{"X-Note": {note}, "Content-Length": {"99"}}, c[1]))
		if want := strings.Join([]string{c[0], path, note, c[1]}, "|"); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFormattingHidesNoDefect(t *testing.T) {
	for _, c := range []struct {
		contentType, body string
		want              Body
	}{
		{"text/plain", `{"b":1.0,"a":"3600","b":null}`, Body{JSON, "{\n  \"b\": 1.0,\n  \"a\": \"3600\",\n  \"b\": null\n}"}},
		{"application/json", `{"cut":`, Body{Text, `{"cut":`}},
		{"application/x-www-form-urlencoded", "b=x+y&a=%zz&b=1%0Ac%3D2", Body{Form, "b = x y\na = %zz\nb = 1\\nc=2"}},
		{"text/html", " <p>\n", Body{HTML, "<p>"}},
	} {
		if got := FormatBody(map[string][]string{"content-type": {c.contentType}}, c.body); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestSplitURL(t *testing.T) {
	for raw, want := range map[string]Address{
		"https://op.invalid/a/b?x=1&y=%20#z=2": {"https://op.invalid", "/a/b", "x = 1\ny =  ", "z = 2"},
		"com.example.app:/callback?x=1":        {"", "com.example.app:/callback", "x = 1", ""},
		"https://op.invalid":                   {Path: "https://op.invalid"},
	} {
		if got := SplitURL(raw); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAMaskedTokenIsDecodedOnce(t *testing.T) {
	encode := base64.RawURLEncoding.EncodeToString
	token := encode([]byte(`{"alg":"none"}`)) + "." + encode([]byte(`{"exp":86400}`)) + ".[masked:123456]"
	want := []Decoded{{"id_token", `{"alg":"none"}`, "{\n  \"exp\": 86400\n}", []string{"exp 1970-01-02 00:00:00 UTC"}}}
	if got := DecodeJWTs(`{"keys":"ey.ey.","id_token": "` + token + `","again":"` + token + `"}`); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}
