package features

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/reports"
)

// reader turns scenarios into checks, and collects every problem on the way.
type reader struct {
	vocabulary *vocabulary
	checks     []check.Check
	problems   []error
	declared   map[string]string // where each ID is
	relations  map[string]*relations
	own        bool // the files being read are a user's
}

func newReader() *reader {
	return &reader{vocabulary: newVocabulary(), declared: map[string]string{}, relations: map[string]*relations{}}
}

// file is one parsed .feature file.
type file struct {
	name, shown string // within its folder, and in messages
	lines       []string
	feature     *messages.Feature
	pickles     map[string][]*messages.Pickle // by the scenario's node ID
	steps       map[string]*messages.Step     // by node ID
	prose       []prose
}

func (r *reader) readFile(name, shown string, data []byte) {
	text, err := configfile.Text(data)
	if err != nil {
		r.problems = append(r.problems, fmt.Errorf("%s: %w", shown, err))
		return
	}
	newID := (&messages.Incrementing{}).NewId
	document, err := gherkin.ParseGherkinDocument(strings.NewReader(text), newID)
	if err != nil {
		r.problems = append(r.problems, syntaxProblems(shown, err)...)
		return
	}
	if document.Feature == nil {
		r.problems = append(r.problems, fmt.Errorf("%s:1: there is no \"Feature:\" line; add one, or remove the file", shown))
		return
	}
	f := &file{name: name, shown: shown, lines: strings.Split(text, "\n"), feature: document.Feature}
	f.steps, f.pickles = map[string]*messages.Step{}, map[string][]*messages.Pickle{}
	for _, pickle := range gherkin.Pickles(*document, name, newID) {
		f.pickles[pickle.AstNodeIds[0]] = append(f.pickles[pickle.AstNodeIds[0]], pickle)
	}
	scenarios, excerpts := f.scenarios(), f.excerpts()
	r.findLostSteps(f)
	for _, node := range scenarios {
		r.readScenario(f, node, excerpts[node.Id])
	}
}

var syntaxLine = regexp.MustCompile(`(?m)^\((\d+):\d+\): (.*)$`)

func syntaxProblems(shown string, err error) []error {
	var problems []error
	for _, match := range syntaxLine.FindAllStringSubmatch(err.Error(), -1) {
		problems = append(problems, fmt.Errorf("%s:%s: this is not Gherkin: %s", shown, match[1], match[2]))
	}
	if problems == nil {
		return []error{fmt.Errorf("%s: this is not Gherkin: %w", shown, err)}
	}
	return problems
}

// scenarios lists the scenarios, in rules or not, and indexes all steps and descriptions.
func (f *file) scenarios() []*messages.Scenario {
	var scenarios []*messages.Scenario
	visit := func(background *messages.Background, scenario *messages.Scenario) {
		var steps []*messages.Step
		if background != nil {
			steps = background.Steps
			f.describe(background.Location, background.Description)
		}
		if scenario != nil {
			steps, scenarios = scenario.Steps, append(scenarios, scenario)
			f.describe(scenario.Location, scenario.Description)
		}
		for _, step := range steps {
			f.steps[step.Id] = step
		}
	}
	f.describe(f.feature.Location, f.feature.Description)
	for _, child := range f.feature.Children {
		visit(child.Background, child.Scenario)
		if child.Rule != nil {
			f.describe(child.Rule.Location, child.Rule.Description)
			for _, inner := range child.Rule.Children {
				visit(inner.Background, inner.Scenario)
			}
		}
	}
	return scenarios
}

func (r *reader) complain(f *file, at *messages.Location, err error) {
	problem := fmt.Errorf("%s:%d: %w", f.shown, at.Line, err)
	// A background or an outline would repeat its problems.
	if !slices.ContainsFunc(r.problems, func(known error) bool { return known.Error() == problem.Error() }) {
		r.problems = append(r.problems, problem)
	}
}

func (r *reader) readScenario(f *file, node *messages.Scenario, source excerpt) {
	s := &scenario{file: f.name, source: source, relations: &relations{own: r.own}}
	c := check.Check{
		ID: "custom." + slug(strings.TrimSuffix(f.name, path.Ext(f.name))) + "." + slug(node.Name), Title: node.Name,
		Rule: check.Must(check.Standard{Name: "Own features"}, f.feature.Name), Engine: reports.Gherkin, Run: s.run,
	}
	var tags []string
	for _, pickle := range f.pickles[node.Id] {
		e := r.readSteps(f, pickle, &c)
		if len(f.pickles[node.Id]) > 1 {
			e.label = rowLabel(node, pickle)
		}
		s.examples = append(s.examples, e)
		for _, tag := range pickle.Tags {
			if !slices.Contains(tags, tag.Name) {
				tags = append(tags, tag.Name)
			}
		}
	}
	if len(s.examples) == 0 || len(node.Steps) == 0 {
		r.complain(f, node.Location, fmt.Errorf("the scenario %q has nothing to run; give it steps, and an outline examples", node.Name))
		return
	}
	for _, tag := range tags {
		if err := r.vocabulary.applyTag(&c, s.relations, tag); err != nil {
			r.complain(f, node.Location, err)
		}
	}
	if s.relations.blocker == c.ID {
		s.relations.blocker = ""
	}
	// The needs of tags come first, since they name the cause more exactly. One row that can run is enough.
	rows := make([]check.Need, len(s.examples))
	for i, e := range s.examples {
		e.plan.needs = slices.Concat(c.Needs, e.plan.needs)
		rows[i] = s.relations.gate(e.plan.needs)
	}
	c.Needs, r.relations[c.ID] = check.Needs(check.AnyOf(rows...)), s.relations
	explain(&c, s.examples[0].lines, node.Description, f.feature.Description)
	if earlier, taken := r.declared[c.ID]; taken {
		r.complain(f, node.Location, fmt.Errorf("the ID %s is already used at %s; rename the scenario or give it an @id: tag", c.ID, earlier))
	}
	r.declared[c.ID] = fmt.Sprintf("%s:%d", f.shown, node.Location.Line)
	r.checks = append(r.checks, c)
}

// rowLabel names the row of an outline by its first value, which tells most rows apart.
func rowLabel(node *messages.Scenario, pickle *messages.Pickle) string {
	for _, examples := range node.Examples {
		for _, row := range examples.TableBody {
			if slices.Contains(pickle.AstNodeIds, row.Id) && len(row.Cells) > 0 {
				return fmt.Sprintf("%s %q", examples.TableHeader.Cells[0].Value, row.Cells[0].Value)
			}
		}
	}
	return "an example"
}

func (r *reader) readSteps(f *file, pickle *messages.Pickle, c *check.Check) example {
	e := example{plan: newPlan(c)}
	for _, written := range pickle.Steps {
		node := f.steps[written.AstNodeIds[0]]
		l := line{keyword: strings.TrimSpace(node.Keyword), PickleStep: written}
		var err error
		if l.meaning, err = r.vocabulary.find(written); err == nil {
			err = e.plan.add(l)
		}
		if err != nil {
			r.complain(f, node.Location, err)
		}
		e.lines = append(e.lines, l)
	}
	e.plan.needs, c.Needs = c.Needs, nil
	return e
}

var (
	notInSlug = regexp.MustCompile(`[^\pL\pN]+`)
	noteStart = regexp.MustCompile(`(?m)^\s*(Requires|Why|Mend):`)
)

func slug(text string) string {
	return strings.Trim(notInSlug.ReplaceAllString(strings.ToLower(text), "-"), "-")
}

// explain fills in what opvet explain shows. The steps say what is sent and
// required; a description's paragraphs "Requires:", "Why:" and "Mend:" say the
// rest, the scenario's before the feature's.
func explain(c *check.Check, lines []line, descriptions ...string) {
	var sends, requires []string
	for _, l := range lines {
		if l.Type == messages.PickleStepType_OUTCOME {
			requires = append(requires, l.Text)
		} else {
			sends = append(sends, l.Text)
		}
	}
	notes := map[string]string{}
	for _, description := range descriptions {
		starts, texts := noteStart.FindAllStringSubmatch(description, -1), noteStart.Split(description, -1)
		for i, start := range starts {
			notes[start[1]] = cmp.Or(notes[start[1]], strings.Join(strings.Fields(texts[i+1]), " "))
		}
	}
	c.Sends = check.Sentence(cmp.Or(strings.Join(sends, "; "), "requests for the documents that the provider publishes"))
	c.Requires = cmp.Or(notes["Requires"], check.Sentence(strings.Join(requires, "; ")))
	c.Why, c.Mend = notes["Why"], notes["Mend"]
}
