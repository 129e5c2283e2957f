package check

// InFreshBrowser runs a part of a check, or a need, in a browser with no cookies,
// and then moves back. That browser is lent out again afterwards.
func (op *Session) InFreshBrowser(run func()) {
	before, borrowed := op.browser, op.borrowed
	defer func() { op.browser, op.borrowed = before, borrowed }()
	op.FreshBrowser()
	run()
}
