package walk

import "github.com/opvet/opvet/rpclient/internal/page"

// deviceProgress is how far the user has come with a device's code.
type deviceProgress struct {
	sentCode, answered bool
	// interrupted says that a login came after the code, which the provider may have dropped for it.
	interrupted bool
}

func (w *Walker) typeUserCode(document *page.Document, decision *Decision) {
	held := page.Attr(decision.UserCode[0], "value")
	progress := w.device
	switch {
	case progress.sentCode && document.Alert() == "" && (document.Succeeded() || progress.answered && !progress.interrupted && !document.Concluded()):
		decision.Kind, decision.Stop = page.Other, "the code was answered, and the form is for the next device"
	case progress.sentCode && !progress.interrupted && (decision.Allow.Press == nil || progress.answered):
		decision.Stop = "the provider asked for the user code again"
	case w.intent.UserCode == "" && held == "":
		decision.Stop = "the page asks for a user code, and the visit has none"
	case w.intent.UserCode != "":
		decision.move.Type = append(decision.move.Type, spread(w.intent.UserCode, decision.UserCode)...)
	}
	answers := decision.Allow.Press != nil
	decision.commits = append(decision.commits, func() { w.device = deviceProgress{sentCode: true, answered: answers} })
}

// noteAnswer records what a committed move means for the device's code.
func (p *deviceProgress) noteAnswer(decision Decision) {
	switch {
	case decision.Kind == page.Login && len(decision.UserCode) == 0:
		p.interrupted = p.sentCode
	case len(decision.Fields()) == 0 && (decision.Kind == page.Device || decision.Kind == page.Consent):
		// The code may have come in the address.
		*p = deviceProgress{sentCode: p.sentCode || decision.Kind == page.Device, answered: true}
	}
}
