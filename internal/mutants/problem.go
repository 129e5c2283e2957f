package main

import "fmt"

// problemKind is a way in which the proof fails.
type problemKind string

const (
	badPair        problemKind = "BAD PAIR"
	unpairedDefect problemKind = "UNPAIRED DEFECT"
	unpairedCheck  problemKind = "UNPAIRED CHECK"
	notClean       problemKind = "NOT CLEAN"
	neverPasses    problemKind = "NEVER PASSES"
	unnoticed      problemKind = "UNNOTICED"
	falseAlarm     problemKind = "FALSE ALARM"
	untrueSkip     problemKind = "UNTRUE SKIP"
	idle           problemKind = "IDLE"
	panics         problemKind = "PANIC"
	stopsTheRun    problemKind = "STOPS THE RUN"
)

type problem struct {
	kind problemKind
	// subject is the name of a fault or the ID of a check.
	subject, detail string
}

func (p problem) String() string { return fmt.Sprintf("%-15s %s: %s", p.kind, p.subject, p.detail) }
