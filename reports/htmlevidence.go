package reports

import (
	"encoding/base64"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports/internal/plain"
	"github.com/opvet/opvet/reports/internal/wire"
)

// The characters of a body that the page shows. results.json has the rest.
const (
	decidingBodyLimit = 32_000
	setUpBodyLimit    = 8_000
	setUpPageLimit    = 2_000
)

// pageBudget bounds what a run of any size can add to the page.
type pageBudget struct {
	unpacked    int // deciding exchanges that can be read without the script
	screenshots int // bytes, for checks that are no finding
}

func newPageBudget() *pageBudget {
	return &pageBudget{unpacked: 300, screenshots: 400_000}
}

type evidenceView struct {
	Stretches []*stretch
	Total     int
}

// stretch is a run of exchanges that are all set-up or all deciding.
type stretch struct {
	Deciding  bool
	Packed    bool
	Exchanges []exchangeView
}

type exchangeView struct {
	Exchange
	Number       int
	Open         bool
	ShotWithheld bool
}

func (b *pageBudget) view(evidence Evidence, finding bool) *evidenceView {
	exchanges := slices.Clone(evidence.Exchanges)
	if len(exchanges) == 0 {
		return nil
	}
	deciding := markDeciding(exchanges)
	view := &evidenceView{Total: len(exchanges)}
	var current *stretch
	pictured := false
	for i, exchange := range exchanges {
		if current == nil || current.Deciding != exchange.Deciding {
			current = &stretch{Deciding: exchange.Deciding}
			view.Stretches = append(view.Stretches, current)
		}
		e := exchangeView{Exchange: exchange, Number: i + 1}
		if e.Deciding {
			deciding--
			e.Open = deciding == 0 || e.Screenshot != nil
		}
		switch {
		case finding && e.Deciding:
			b.unpacked--
		case !finding && e.Screenshot != nil:
			// One each, so that a check with many variants leaves room for the others.
			if !pictured {
				b.screenshots -= len(e.Screenshot)
			}
			e.ShotWithheld, pictured = pictured || b.screenshots < 0, true
		}
		// Any other check is packed as a whole.
		current.Packed = finding && (!e.Deciding || b.unpacked < 0)
		current.Exchanges = append(current.Exchanges, e)
	}
	return view
}

// markDeciding counts the deciding exchanges. Where a check broke off before it
// marked any, the last one is the best witness.
func markDeciding(exchanges []Exchange) int {
	deciding := 0
	for i := range exchanges {
		e := &exchanges[i]
		e.Deciding = e.Deciding || e.Screenshot != nil || deciding == 0 && i == len(exchanges)-1
		if e.Deciding {
			deciding++
		}
	}
	return deciding
}

// Address is the URL taken apart.
func (e exchangeView) Address() wire.Address {
	return wire.SplitURL(e.URL)
}

// StatusText is the likes of "400 Bad Request".
func (e exchangeView) StatusText() string {
	return http.StatusText(e.Status)
}

// Curl repeats a request that was sent to the provider.
func (e exchangeView) Curl() string {
	if e.Kind == Callback || e.Kind == Inbound || len(e.Request.Body) > decidingBodyLimit {
		return ""
	}
	return wire.Curl(e.Method, e.URL, e.Request.Headers, e.Request.Body)
}

// Image is the screenshot as a data URL, if it is a picture that cannot hold a script.
func (e exchangeView) Image() template.URL {
	kind := http.DetectContentType(e.Screenshot)
	if e.ShotWithheld || kind != "image/png" && kind != "image/jpeg" {
		return ""
	}
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(e.Screenshot))
}

type messageView struct {
	Headers string
	wire.Body
	Cut    bool
	Tokens []wire.Decoded
}

// Sent is the request, formatted.
func (e exchangeView) Sent() messageView {
	return e.format(e.URL, e.Request)
}

// Received is the response, formatted.
func (e exchangeView) Received() messageView {
	return e.format("", *e.Response)
}

func (e exchangeView) format(url string, m Message) messageView {
	view := messageView{Headers: wire.HeaderLines(m.Headers), Body: wire.FormatBody(m.Headers, m.Body)}
	view.Tokens = wire.DecodeJWTs(strings.Join([]string{url, view.Headers, m.Body}, "\n"))
	limit := setUpBodyLimit
	if e.Deciding {
		limit = decidingBodyLimit
	} else if view.Syntax == wire.HTML {
		limit = setUpPageLimit
	}
	shown := plain.Shorten(view.Text, limit)
	view.Text, view.Cut = shown, shown != view.Text
	view.Headers = plain.Shorten(view.Headers, decidingBodyLimit)
	return view
}
