package reports

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/opvet/opvet/rpclient"
)

const patience = 2 * time.Minute

func startBrowser(t testing.TB) *rod.Browser {
	t.Helper()
	path, err := rpclient.FindBrowser(false)
	if err != nil {
		t.Skip(err)
	}
	l := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-component-update").Set("host-resolver-rules", "MAP * ~NOTFOUND")
	address, err := l.Launch()
	must(t, err)
	browser := rod.New().ControlURL(address).NoDefaultDevice()
	t.Cleanup(func() {
		if browser.Close() != nil {
			l.Kill()
		}
		l.Cleanup()
	})
	must(t, browser.Connect())
	return browser
}

// tab is one page in the browser, seen as a reader sees it.
type tab struct {
	*rod.Page
	t testing.TB
}

func openTab(t testing.TB, browser *rod.Browser, path, fragment string) tab {
	t.Helper()
	page, err := browser.Page(proto.TargetCreateTarget{})
	must(t, err)
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	t.Cleanup(func() {
		cancel()
		_ = page.Close()
	})
	p := tab{page.Context(ctx), t}
	p.resize(1280, 900)
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(path)}
	must(t, p.Navigate(address.String()+fragment))
	p.until(`document.documentElement.matches(".scripted")`)
	return p
}

func (p tab) resize(width, height int) {
	must(p.t, p.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: width, Height: height, DeviceScaleFactor: 1}))
}

func (p tab) until(condition string) {
	p.t.Helper()
	if err := p.Wait(rod.Eval("() => Boolean(" + condition + ")")); err != nil {
		p.t.Fatalf("waiting for %s: %v", condition, err)
	}
}

func (p tab) want(expression, want string) {
	p.t.Helper()
	got, err := p.Eval("() => String(" + expression + ")")
	must(p.t, err)
	if got.Value.Str() != want {
		p.t.Errorf("%s is %q, want %q", expression, got.Value.Str(), want)
	}
}

// wantShown checks which checks are drawn, in order.
func (p tab) wantShown(ids ...string) {
	p.t.Helper()
	const drawn = `[...document.querySelectorAll("[data-check]:not(a)")].filter(e => e.checkVisibility())`
	p.want(drawn+".map(e => e.dataset.check)", strings.Join(ids, ","))
}

func (p tab) click(selector string) {
	p.t.Helper()
	element, err := p.Element(selector)
	must(p.t, err)
	must(p.t, element.Click(proto.InputMouseButtonLeft, 1))
}

func (p tab) press(keys ...input.Key) {
	p.t.Helper()
	must(p.t, p.Keyboard.Type(keys...))
}

// openEverything opens all details, and those that unpacking them brings.
func (p tab) openEverything() {
	p.t.Helper()
	p.until(`[...document.querySelectorAll("details")].map(d => d.open && d.children.length > 1 || !(d.open = true)).every(Boolean)`)
}

func reportOf(t testing.TB, run *Run) string {
	t.Helper()
	dir := t.TempDir()
	must(t, run.Write(dir))
	return filepath.Join(dir, "report.html")
}

func pageOf(t *testing.T, comparison *Comparison) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "compare.html")
	must(t, comparison.WriteHTML(path))
	return path
}

func TestReportInABrowser(t *testing.T) {
	browser, report := startBrowser(t), reportOf(t, storedRun(t))
	failures := []string{"pkce.wrong-verifier", "refresh.narrowing-keeps-grant"}
	findings := []string{failures[0], failures[1], "logout.ends-session", "token.pragma", "introspection.jwt"}

	t.Run("counts filter, and the URL keeps the filter", func(t *testing.T) {
		p := openTab(t, browser, report, "")
		p.wantShown(findings...)
		p.click(".count.fail")
		p.wantShown(failures...)
		p.click(".count.pass")
		p.wantShown(failures[0], failures[1], "id-token.nonce", "userinfo.sub")
		p.want("location.hash", "#outcome=fail%2Cpass")
		p.want("shown.textContent", "4 of 9 checks")

		must(t, p.NavigateBack())
		p.until(`shown.textContent == "2 of 9 checks"`)
		p.click("#clear")
		p.wantShown(findings...)

		openTab(t, browser, report, "#level=should&standard=RFC+6749").wantShown("token.pragma")
	})

	t.Run("search works from the keyboard", func(t *testing.T) {
		p := openTab(t, browser, report, "")
		p.press(input.Slash)
		must(t, p.InsertText("CLAIM sub"))
		p.wantShown("userinfo.sub")
		p.want("location.hash", "#q=CLAIM+sub")
		must(t, p.InsertText(" absent"))
		p.wantShown()
		p.want("nothing.checkVisibility()", "true")
	})

	t.Run("a link opens a check and unpacks its evidence", func(t *testing.T) {
		p := openTab(t, browser, report, "#outcome=fail&check=userinfo.sub")
		const check = `document.getElementById("check=userinfo.sub")`
		p.until(check + `.querySelector("img")?.naturalWidth == 8`)
		p.want(check+`.querySelector(".deciding .jwt").checkVisibility()`, "true")
		p.want(check+".getBoundingClientRect().top < innerHeight", "true")
		p.want("location.hash", "#check=userinfo.sub")

		p.until(`document.readyState == "complete" && document.activeElement.parentElement == ` + check)
		p.press(input.Enter)
		p.until(`location.hash == "" && !` + check + ".open")
	})

	t.Run("opening a finding names it in the URL", func(t *testing.T) {
		p := openTab(t, browser, report, "#q=pkce")
		p.click(".finding > summary")
		p.until(`location.hash == "#q=pkce&check=pkce.wrong-verifier"`)
		p.click(".finding .stretch > summary")
		p.until(`document.querySelectorAll(".finding .stretch .exchange").length == 3`)
		p.click(".finding .copy")
		p.until(`document.querySelector(".finding .copy").textContent == "Copied"`)
	})

	t.Run("a standard leads to its finding", func(t *testing.T) {
		p := openTab(t, browser, report, "#standard=RFC+7662")
		p.click(".standard:not([hidden]) > summary")
		p.click(".standard[open] .pointer")
		p.until(`document.getElementById("check=introspection.jwt").open`)
	})

	t.Run("nothing is wider than a phone", func(t *testing.T) {
		p := openTab(t, browser, report, "")
		p.resize(360, 740)
		p.openEverything()
		p.want(`[...document.querySelectorAll("main *")].filter(e => e.getBoundingClientRect().right > innerWidth).map(e => e.outerHTML)`, "")
	})

	t.Run("paper shows every finding's remedy", func(t *testing.T) {
		p := openTab(t, browser, report, "")
		const remedy = `document.querySelector(".finding .remedy").checkVisibility()`
		p.want(remedy, "false")
		must(t, proto.EmulationSetEmulatedMedia{Media: "print"}.Call(p))
		p.want(remedy, "true")
	})

	t.Run("hostile text stays text", func(t *testing.T) {
		run := hostileRun(hostile)
		before, after := Labelled{hostile, runOf()}, Labelled{hostile, run}
		for _, path := range []string{reportOf(t, run), pageOf(t, Compare(before, after)), pageOf(t, Matrix(before, after))} {
			p := openTab(t, browser, path, "#q=onerror&check="+url.QueryEscape(hostile))
			p.openEverything()
			p.want(`document.querySelectorAll("img, .planted, [onerror], [href^=javascript]").length`, "0")
			p.want("document.scripts.length", "1")
			p.want(`document.body.innerText.includes("<img src=x onerror=alert(1)>")`, "true")
			p.want(`document.body.textContent.includes("\u202e")`, "false")
		}
	})

	t.Run("a comparison shows differences or everything", func(t *testing.T) {
		before := Labelled{"before", runOf(result("a.broke", Pass), result("a.same", Pass))}
		after := Labelled{"after", runOf(result("a.broke", Fail), result("a.same", Pass))}
		p := openTab(t, browser, pageOf(t, Compare(before, after)), "")
		p.wantShown("a.broke")
		p.click("#differences")
		p.wantShown("a.broke", "a.same")
		p.want("location.hash", "#view=all")

		matrix := pageOf(t, Matrix(before, after))
		openTab(t, browser, matrix, "#view=differences").wantShown("a.broke")
		openTab(t, browser, matrix, "#q=same").wantShown("a.same")
	})
}

// BenchmarkLargeReport times a page of ten times the catalogue, up to the next frame.
func BenchmarkLargeReport(b *testing.B) {
	const frame = `new Promise(done => requestAnimationFrame(() => setTimeout(done)))`
	browser := startBrowser(b)
	report := reportOf(b, largeRun(3500, func(i int) Outcome { return []Outcome{Fail, Pass, Pass, Pass, Pass, Pass, Pass}[i%7] }))
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			openTab(b, browser, report, "").MustEval("() => " + frame)
		}
	})
	b.Run("search", func(b *testing.B) {
		p := openTab(b, browser, report, "")
		for i := 0; b.Loop(); i++ {
			query := []string{"c", "check-1", "check-12", ""}[i%4]
			p.MustEval(fmt.Sprintf(`() => (search.value = %q, search.dispatchEvent(new Event("input")), %s)`, query, frame))
		}
	})
}
