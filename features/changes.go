package features

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/cucumber/godog"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	changeJoint  = `,? (?:and )?`
	changeByRows = "with the parameters:"
)

// change is a few words after a step that alter the request which it sends.
type change struct {
	phrase, doc string
	needs       []Need
	edit        func(w *world, arguments []string) Edit

	pattern *regexp.Regexp
}

// chosenChange is a change as one line uses it.
type chosenChange struct {
	*change
	arguments []string
}

func (c *change) takesTable() bool { return c.phrase == changeByRows }

func changes() []*change {
	always := func(edit Edit) func(*world, []string) Edit {
		return func(*world, []string) Edit { return edit }
	}
	scope := func(w *world, arguments []string) Edit { return Scope(w.fill(arguments[0])) }
	return []*change{
		{phrase: `with the scopes "<scopes>"`, edit: scope},
		{phrase: `asking for "<scopes>"`, edit: scope},
		{phrase: `without naming scopes`, edit: always(Remove("scope"))},
		{phrase: `without PKCE`, edit: always(Remove("code_challenge", "code_challenge_method", "code_verifier"))},
		{
			phrase: `with a plain PKCE challenge`, doc: "The challenge is the verifier itself, which the exchange then sends.",
			edit: plainChallenge,
		},
		{
			phrase: `with another verifier`, needs: Needs(PKCE),
			edit: func(*world, []string) Edit { return Set("code_verifier", NewVerifier()) },
		},
		{
			phrase: `for {that|the other} organization`, doc: "Sends the parameter org.",
			edit: func(w *world, arguments []string) Edit { return Set("org", w.organization(arguments[0])) },
		},
		{
			phrase: `with "<parameter>" set to "<value>"`,
			edit:   func(w *world, arguments []string) Edit { return Set(arguments[0], w.fill(arguments[1])) },
		},
		{
			phrase: `without "<parameter>"`,
			edit:   func(_ *world, arguments []string) Edit { return Remove(arguments[0]) },
		},
		{phrase: changeByRows, doc: "Below it, a row of name and value for each.", edit: setRows},
		{
			phrase: `by {GET|POST}`,
			edit:   func(_ *world, arguments []string) Edit { return rpclient.Method(arguments[0]) },
		},
		{phrase: `as JSON`, doc: "Sends the parameters as a JSON object, so it goes last.", edit: always(asJSON)},
	}
}

// readChanges returns the changes that text spells out.
func (v *vocabulary) readChanges(text string) []chosenChange {
	for _, c := range v.changes {
		if match := c.pattern.FindStringSubmatch(text); match != nil {
			return append([]chosenChange{{c, match[1:]}}, v.readChanges(text[len(match[0]):])...)
		}
	}
	return nil
}

// edits are the changes that the running step asks for.
func (w *world) edits() []Edit {
	edits := make([]Edit, len(w.line.changes))
	for i, c := range w.line.changes {
		edits[i] = c.edit(w, c.arguments)
	}
	return edits
}

func plainChallenge(*world, []string) Edit {
	return func(r *rpclient.Request) {
		*r = r.With(Set("code_challenge", NewVerifier()), Set("code_challenge_method", "plain"))
	}
}

func setRows(w *world, _ []string) Edit {
	var edits []Edit
	for _, row := range w.line.Argument.DataTable.Rows {
		edits = append(edits, Set(row.Cells[0].Value, w.fill(row.Cells[1].Value)))
	}
	return func(r *rpclient.Request) { *r = r.With(edits...) }
}

func asJSON(r *rpclient.Request) {
	body := Object{}
	for _, param := range r.Params {
		body[param.Name] = param.Value
	}
	r.Params = nil
	rpclient.JSONBody(body)(r)
}

// checkPairs refuses a table whose rows are not a name and a value.
func checkPairs(table *godog.Table) error {
	for _, row := range table.Rows {
		if len(row.Cells) != 2 || strings.TrimSpace(row.Cells[0].Value) == "" {
			return fmt.Errorf("the table has %d columns, or a row without a name; give each row a name and a value, with no heading", len(row.Cells))
		}
	}
	return nil
}
