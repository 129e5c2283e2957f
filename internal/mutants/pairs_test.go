package main

import "testing"

func TestEveryDefectAndEveryCheckIsInAPair(t *testing.T) {
	c, err := loadCatalogue("pairs")
	if err != nil {
		t.Fatal(err)
	}
	_, problems := c.pairs(globs{everything}, globs{everything})
	for _, problem := range problems {
		t.Error(problem)
	}
}
