package reports

import (
	"fmt"
	"slices"
	"strings"
)

const (
	intermittentWords = "Intermittent: it did not show in every try."
	// idsPerNote is how many checks a note names before it counts the rest.
	idsPerNote = 3
)

// unstable returns the checks that passed only when they ran again.
func (r *Run) unstable() []Result {
	return slices.DeleteFunc(slices.Clone(r.Results), func(result Result) bool { return !result.Unstable })
}

// notes are all that a reader should know beside the outcomes: the run's own notes,
// the retries, and the notes of the checks that are not among the findings.
func (r *Run) notes() []string {
	notes := slices.Clone(r.Notes)
	if sentence := r.Retries.sentence(); sentence != "" {
		notes = append(notes, sentence)
	}
	var order []string
	ids := map[string][]string{}
	for _, result := range r.Results {
		for _, note := range result.Notes {
			// A variant that was left out matters only to someone who reads that check.
			if !result.Outcome.isFinding() && !strings.HasPrefix(note, "Not tried") {
				if ids[note] = append(ids[note], result.ID); len(ids[note]) == 1 {
					order = append(order, note)
				}
			}
		}
	}
	for _, note := range order {
		named := strings.Join(ids[note][:min(len(ids[note]), idsPerNote)], ", ")
		if more := len(ids[note]) - idsPerNote; more > 0 {
			named += fmt.Sprintf(" and %d more", more)
		}
		notes = append(notes, fmt.Sprintf("%s (%s)", note, named))
	}
	return notes
}

func (r Retries) sentence() string {
	var causes []string
	for _, cause := range []struct {
		count int
		words string
	}{{r.RateLimited, "a rate limit (429)"}, {r.Gateway, "a 502, 503 or 504"}, {r.Dropped, "a dropped connection"}} {
		if cause.count > 0 {
			causes = append(causes, fmt.Sprintf("%d after %s", cause.count, cause.words))
		}
	}
	var sentences []string
	if causes != nil {
		sentences = append(sentences, "Requests sent again: "+strings.Join(causes, "; ")+".")
	}
	if r.Checks > 0 {
		sentences = append(sentences, fmt.Sprintf("Checks started again for want of an answer: %d.", r.Checks))
	}
	return strings.Join(sentences, " ")
}

func (r *Retries) add(other Retries) {
	r.RateLimited += other.RateLimited
	r.Gateway += other.Gateway
	r.Dropped += other.Dropped
	r.Checks += other.Checks
}
