package reports

// comparisonView is what compare.html shows.
type comparisonView struct {
	Conclusion conclusion
	Matrix     bool
	Columns    []columnView
	Bands      []band
}

type columnView struct {
	Labelled
	Verdict Verdict
	Tally   string
}

// band is the rows under one heading: a kind of change, or in a matrix an area.
type band struct {
	Heading string
	Rows    []comparedCheck
}

func (c *Comparison) view() comparisonView {
	view := comparisonView{Conclusion: c.conclusion(), Matrix: c.matrix}
	for _, labelled := range c.runs {
		view.Columns = append(view.Columns, columnView{labelled, labelled.Run.verdict(), labelled.Run.tally().String()})
	}
	if c.matrix {
		view.Bands = byArea(c.rows)
		return view
	}
	for kind, rows := range c.byChange() {
		if rows != nil {
			view.Bands = append(view.Bands, band{change(kind).String(), rows})
		}
	}
	return view
}

// byArea takes rows in the order of their IDs.
func byArea(rows []comparedCheck) []band {
	var bands []band
	for _, row := range rows {
		if len(bands) == 0 || bands[len(bands)-1].Heading != area(row.ID) {
			bands = append(bands, band{Heading: area(row.ID)})
		}
		last := &bands[len(bands)-1]
		last.Rows = append(last.Rows, row)
	}
	return bands
}
