package reports

import (
	"slices"
	"testing"
)

func shardOf(index, count int, results ...Result) *Run {
	run := runOf(results...)
	run.Shard, run.Masked = &Shard{index, count}, true
	return run
}

func TestMergeJoinsShardsInAnyOrder(t *testing.T) {
	first, second := shardOf(1, 2, result("b.b", Pass)), shardOf(2, 2, result("a.a", Fail))
	first.Stale, second.Stale = []StaleEntry{{"a.typo", "No check."}}, []StaleEntry{{"a.typo", "No check."}}
	second.DurationMS, second.Masked = 900, false

	forward, err := Merge(first, second)
	must(t, err)
	backward, err := Merge(second, first)
	must(t, err)

	if rendered(t, forward.writeJSON) != rendered(t, backward.writeJSON) {
		t.Error("the order of the shards matters")
	}
	if forward.Verdict != Failed || forward.Shard != nil || len(forward.Stale) != 1 || forward.Masked {
		t.Errorf("got %+v", forward)
	}
	wantAll(t, summary(forward), "1 failed, 1 passed in 900 ms")
}

func TestAStoppedShardMakesTheWholeIncomplete(t *testing.T) {
	stopped := shardOf(2, 2)
	stopped.Stopped = &Stop{Reason: "Interrupted."}
	run, err := Merge(shardOf(1, 2, result("a.a", Pass)), stopped)
	if err != nil || run.ExitStatus() != 2 {
		t.Errorf("got %+v, %v", run, err)
	}
}

func TestMergeKnowsTheEmbeddedMockOnAnyPort(t *testing.T) {
	first, second := shardOf(1, 2), shardOf(2, 2)
	first.Target = Target{Issuer: "http://localhost:1", Mock: "standard"}
	second.Target = Target{Issuer: "http://localhost:2", Mock: "standard"}
	_, err := Merge(first, second)
	must(t, err)

	second.Target.Mock = "authpi"
	_, err = Merge(first, second)
	wantError(t, err, "different target")
}

func TestMergeRefuses(t *testing.T) {
	second := func(edit func(*Run)) *Run {
		run := shardOf(2, 2)
		edit(run)
		return run
	}
	first := []*Run{shardOf(1, 2, result("a.a", Pass))}
	for want, others := range map[string][]*Run{
		"missing shard 2/2":          nil,
		"shard 1/2 is given twice":   {shardOf(1, 2)},
		"belong to different runs":   {shardOf(2, 3)},
		"cannot exist":               {shardOf(3, 2)},
		"input 2 is a whole run":     {runOf()},
		`"a.a" is in shards 1 and 2`: {shardOf(2, 2, result("a.a", Pass))},
		"different target":           {second(func(r *Run) { r.Target.Issuer += "/" })},
		"different profile":          {second(func(r *Run) { r.Target.Profile = "authpi" })},
		"different agent":            {second(func(r *Run) { r.Target.Agent = "browser" })},
		"different opvet version":    {second(func(r *Run) { r.Version = "2" })},
		"different --fail-on":        {second(func(r *Run) { r.FailOn = Should })},
	} {
		_, err := Merge(slices.Concat(first, others)...)
		wantError(t, err, want)
	}
}
