package reports

import (
	"regexp"
	"strings"
	"testing"

	"github.com/opvet/opvet/reports/internal/wire"
)

var fingerprints = regexp.MustCompile(`\[masked:[0-9a-f]{6}\]`)

func TestMaskLetsAReaderFollowAFlowButNotRepeatIt(t *testing.T) {
	run := runOf(result("a.b", Fail))
	flow := newFlows().login()
	run.Results[0].Evidence.Exchanges = flow
	_, code, _ := strings.Cut(strings.Split(flow[2].URL, "&")[0], "code=")
	_, cookie, _ := strings.Cut(flow[1].Request.Headers["Cookie"][0], "=")
	reply := flow[3].Response.Body
	token := wire.FindJWTs(reply)[0]
	run.Results[0].Reason = "The code " + code + " was accepted twice."
	live := flow[1].Request.Headers

	run.Mask([]string{"password", "web-secret"})

	wantNone(t, rendered(t, run.writeJSON), code, cookie, reply[token.Signature:token.End], "password=password", "d2ViOndlYi1zZWNyZXQ")
	followed := fingerprints.FindString(flow[2].URL)
	wantAll(t, run.Results[0].Reason, "The code "+followed+" was")
	wantAll(t, flow[3].Request.Body, "code="+followed, "grant_type=authorization_code")
	wantAll(t, flow[3].Response.Body, reply[token.Start:token.Signature]+"[masked:", `"token_type":"Bearer"`)
	wantAll(t, flow[1].Request.Body, "username=alice&password=[masked:")
	wantAll(t, flow[0].Response.Body, `<input type="password" name="password">`, "Forgot your password?")
	wantAll(t, live["Cookie"][0], cookie)
}

func TestMaskReachesEveryFieldThatHoldsText(t *testing.T) {
	run := hostileRun("before s3cr3t-Value9 after")
	run.Version, run.Target = "1", Target{Issuer: "https://op.invalid/?key=s3cr3t-Value9"}
	for i := range run.Results {
		// These come from the catalogue, and a changed ID would name another check.
		run.Results[i].ID, run.Results[i].Spec = "a.b", Spec{}
	}
	run.Stale[0].ID = "a.c"
	run.Mask([]string{"s3cr3t-Value9"})
	wantNone(t, rendered(t, run.writeJSON), "s3cr3t")
}

func TestAScreenshotOfASecretIsWithheld(t *testing.T) {
	for page, withheld := range map[string]bool{
		`<p>Your password is hunter2-Xy</p>`:                       true,
		`<input name="user_code" value="WDJB-MJHT">`:               true,
		`<p>Confirm the code <b>WDJB-MJHT</b></p>`:                 true,
		`{"access_token":"2YotnFZFEjr1zCsicMWpAA"}`:                true,
		`<input type="password" value="hunter2-Xy">`:               false,
		`<input type="hidden" name="user_code" value="WDJB-MJHT">`: false,
		`<label>Password</label><p>Wrong username or password</p>`: false,
	} {
		run := runOf(result("a.b", Fail))
		exchanges := []Exchange{
			{Response: &Message{Body: `{"user_code":"WDJB-MJHT"}`}},
			{Response: &Message{Body: page}, Screenshot: []byte("image")},
		}
		run.Results[0].Evidence.Exchanges = exchanges
		run.Mask([]string{"hunter2-Xy", "password"})
		if got := exchanges[1].Screenshot == nil; got != withheld {
			t.Errorf("%s: withheld is %t", page, got)
		}
	}
}
