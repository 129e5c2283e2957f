package features

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/cucumber/godog"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func contentTopic() topic {
	return topic{
		title: "What tokens and answers hold",
		needs: map[string]Need{"jwt-access-tokens": jwtAccessTokens},
		steps: []step{
			{
				phrase: `the ` + parts + ` {has|lacks} "<names>"`, plan: readingPart, run: expectMembers,
				doc: "PART is one of: " + strings.ReplaceAll(strings.Trim(parts, "{}"), "|", ", ") + ".\n" +
					"Commas part the names. A name may be a path, such as address.country or organizations.0.id.",
			},
			{
				phrase: `the ` + parts + ` has "<name>" set to "<value>"`, plan: readingPart,
				doc: "true, false, null and numbers are JSON. These describe a value: present, absent, a string, a number,\n" +
					`a boolean, an object, a list, a list of strings, a recent time. Write "a or b" for a choice.`,
				run: func(w *world, name, member, value string) { w.expectValue(w.part(name), member, value) },
			},
			{phrase: `the ` + parts + ` has "<name>" starting with "<text>"`, plan: readingPart, run: expectPrefix},
			{
				phrase: `the ` + parts + ` has:`, plan: readingPart, checkTable: checkPairs, run: expectRows,
				doc: "Below it, a row of name and value for each. Here a value may be any JSON, such as a quoted string.",
			},
			{
				phrase: `the ` + parts + ` {lists|lists exactly|lists at most|does not list} "<values>" in "<name>"`, plan: readingPart, run: expectList,
				doc: "Commas part the values. The member is an array, or a string of words such as scope.",
			},
			{
				phrase: `the ` + parts + ` has no more than "<names>"`, plan: readingPart, run: expectNoOtherMembers,
			},
			{phrase: `the {ID token|access token|refresh token} is a JWT`, plan: planToken, run: expectJWT},
			{
				phrase: `the {ID token|access token|logout token} is signed by the provider`, plan: readingPart,
				run: func(w *world, kind string) { Expect(w.jwt(kind)).To(BeSignedFor(w.token(kind).holder)) },
			},
			{phrase: `the {access token|refresh token} is a new one`, plan: planToken, run: expectNewToken},
			{
				phrase:  `the ` + parts + ` has the same "<name>" as the {ID token|previous ID token}`,
				declare: needing(idTokenReadable), plan: readingPart, run: expectSameClaim,
			},
			{
				phrase: `the ID token agrees with UserInfo on "<names>"`, declare: needing(idTokenReadable, userInfoReadable), run: expectAgreement,
				doc: "For claims that a user may lack: the ID token has those that UserInfo has.",
			},
		},
	}
}

// planToken earns a refresh token but does not need one, so that a provider which
// promises one fails without it.
func planToken(p *plan, arguments []string) {
	p.refreshes = p.refreshes || arguments[0] == refreshToken
}

// items splits a list as a scenario writes it.
func items(list string) []string {
	var all []string
	for item := range strings.SplitSeq(list, ",") {
		if item = strings.TrimSpace(item); item != "" {
			all = append(all, item)
		}
	}
	return all
}

func expectMembers(w *world, name, verb, members string) {
	p, condition := w.part(name), Present
	if verb == "lacks" {
		condition = Absent
	}
	for _, member := range items(members) {
		p.expect(member, condition)
	}
}

func expectPrefix(w *world, name, member, written string) {
	var conditions []Condition
	for choice := range strings.SplitSeq(written, " or ") {
		prefix := w.fill(choice)
		conditions = append(conditions, Where("text that starts with "+Show(prefix), func(text string) bool { return strings.HasPrefix(text, prefix) }))
	}
	w.part(name).expect(member, Or(conditions...))
}

func expectRows(w *world, name string, table *godog.Table) {
	p := w.part(name)
	for _, row := range table.Rows {
		w.expectValue(p, row.Cells[0].Value, row.Cells[1].Value)
	}
}

func (w *world) expectValue(p part, member, written string) {
	choices := []string{written}
	if !json.Valid([]byte(written)) {
		choices = strings.Split(written, " or ")
	}
	conditions := make([]Condition, len(choices))
	for i, choice := range choices {
		conditions[i] = w.condition(p, member, choice)
	}
	p.expect(member, Or(conditions...))
}

func (w *world) condition(p part, member, written string) Condition {
	described := map[string]Condition{
		"present": Present, "absent": Absent, "a string": AString, "a number": ANumber, "a boolean": ABoolean,
		"an object": AnObject, "a list": Where("a list", func([]any) bool { return true }), "a list of strings": AnArrayOfString,
		"a recent time": Near(w.op.Now(), ClockSkew),
	}
	if condition, found := described[written]; found {
		return condition
	}
	// The type comes from what is written, so that a placeholder which holds digits stays text.
	value := literal(written)
	text, isText := value.(string)
	switch {
	case !isText && p.textual:
		return Exactly(written)
	case !isText:
		return Exactly(value)
	case member == "aud":
		return Or(Exactly(w.fill(text)), Exactly([]string{w.fill(text)}))
	case member == "scope":
		return SameWords(w.fill(text))
	}
	return Exactly(w.fill(text))
}

// literal reads JSON, and takes anything else as text.
func literal(written string) any {
	if wrapped, err := rpclient.ParseObject([]byte(`{"value":` + written + `}`)); err == nil && json.Valid([]byte(written)) {
		return wrapped["value"]
	}
	return written
}

func expectList(w *world, name, verb, list, member string) {
	wanted := items(w.fill(list))
	test := func(value any) bool {
		listed := Object{"": value}.Strings("")
		if text, lone := value.(string); lone {
			listed = strings.Fields(strings.ReplaceAll(text, ",", " "))
		}
		switch verb {
		case "lists":
			return within(wanted, listed)
		case "lists exactly":
			return within(wanted, listed) && within(listed, wanted)
		case "lists at most":
			return within(listed, wanted)
		}
		return !slices.ContainsFunc(wanted, func(item string) bool { return slices.Contains(listed, item) })
	}
	words := map[string]string{"lists": "with", "lists exactly": "of exactly", "lists at most": "of at most", "does not list": "without"}
	condition := Where("a list "+words[verb]+" "+strings.Join(wanted, ", "), test)
	if verb == "does not list" || verb == "lists at most" {
		condition = Optional(condition)
	}
	w.part(name).expect(member, condition)
}

// within reports whether all of some are among all.
func within(some, all []string) bool {
	return !slices.ContainsFunc(some, func(item string) bool { return !slices.Contains(all, item) })
}

func expectNoOtherMembers(w *world, name, members string) {
	p, allowed := w.part(name), items(members)
	names := slices.Sorted(maps.Keys(p.members))
	if p.header != nil {
		names = slices.Sorted(maps.Keys(p.header))
	}
	That(p.source, "the members of the "+name, names,
		Where("at most "+strings.Join(allowed, ", "), func(names []string) bool { return within(names, allowed) }))
}

func expectJWT(w *world, kind string) {
	shape, source := Words("none"), w.lastAttempt().observed()
	if token := w.issued[kind]; token.raw != "" {
		shape, source = "a JWT", token.source
		if _, err := rpclient.ParseJWT(token.raw); err != nil {
			shape = "an opaque token"
		}
	}
	That(source, "the "+kind, shape, Exactly(Words("a JWT")))
}

func expectNewToken(w *world, kind string) {
	token, latest := w.token(kind), w.lastAttempt().observed()
	age := Words("a new one")
	switch {
	case token.source != latest:
		age = "none"
	case token.raw == w.previous[kind].raw:
		age = "the same as before"
	}
	That(latest, "the "+kind+" in the answer", age, Exactly(Words("a new one")))
}

func expectSameClaim(w *world, name, member, which string) {
	token := w.namedToken("the " + which)
	claims := w.op.TokenIn(token.carrier, which, token.raw).Claims
	if member == "sub" && !claims.Has(member) {
		w.op.Skip(BlockedBy("id-token.subject", "The %s has no sub to compare with.", which))
	}
	if !claims.Has(member) {
		w.op.Abort("the %s has no %s to compare with", which, member)
	}
	w.part(name).expect(member, Exactly(claims[member]))
}

func expectAgreement(w *world, members string) {
	token, userInfo := w.part(idToken), w.part("UserInfo answer")
	for _, member := range items(members) {
		condition := Optional(Exactly(nil))
		if value := userInfo.members[member]; value != nil {
			condition = Exactly(value)
		}
		token.expect(member, condition)
	}
}
