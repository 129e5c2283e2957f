package runner

import (
	"fmt"
	"slices"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

func TestShardsCoverEveryCheckOnceAndShareTheChosenEvenly(t *testing.T) {
	var catalogue []check.Check
	for i := range 60 {
		catalogue = append(catalogue, check.Check{ID: fmt.Sprintf("area%d.check%d", i%3, i)})
	}
	catalogue = append(catalogue, check.Check{ID: "area0.theirs", Profile: "authpi"})
	for count := 1; count <= 7; count++ {
		var all []string
		for index := 1; index <= count; index++ {
			plan, err := Select(catalogue, Selection{Profile: "standard", Only: []string{"area0.*"}, Shard: &reports.Shard{Index: index, Count: count}})
			if err != nil {
				t.Fatal(err)
			}
			if chosen := len(plan.Checks) - len(plan.LeftOut); chosen < 20/count || chosen > 20/count+1 {
				t.Errorf("shard %d/%d runs %d of 20", index, count, chosen)
			}
			all = append(all, IDs(plan.Checks)...)
		}
		if want := IDs(catalogue[:60]); !slices.Equal(slices.Sorted(slices.Values(all)), slices.Sorted(slices.Values(want))) {
			t.Errorf("%d shards hold %v", count, all)
		}
	}
}
