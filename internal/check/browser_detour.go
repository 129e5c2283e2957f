package check

// InFreshBrowser runs a part of a check, or a need, in a browser with no cookies,
// and then moves back. That browser is lent out again afterwards.
func (op *Session) InFreshBrowser(run func()) {
	before, held := op.browser, len(op.fresh)
	defer func() {
		op.env.browsers.putSpares(op.fresh[held:])
		op.browser, op.fresh = before, op.fresh[:held]
	}()
	op.FreshBrowser()
	run()
}
