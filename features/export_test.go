package features

// Relations returns what the built-in scenarios declare with @twin: and @blocked-by:.
func Relations() (twins, blockers map[string][]string) {
	r := newReader()
	r.readAll(builtIn, "", builtIn.ReadFile)
	twins, blockers = map[string][]string{}, map[string][]string{}
	for id, related := range r.relations {
		if twins[id] = related.twins; related.blocker != "" {
			blockers[id] = []string{related.blocker}
		}
	}
	return twins, blockers
}
