package features

import (
	. "github.com/opvet/opvet/internal/check"
)

// shownCode is the latest device authorization.
type shownCode struct {
	*Device
	app      *App
	answered bool
}

func deviceTopic() topic {
	return topic{
		title: "Signing a device in",
		needs: map[string]Need{"device": DeviceEndpoint},
		steps: []step{
			{
				phrase: `the device has shown a user code`, doc: "Set-up. Choose a device app first.", changeable: true,
				plan: startingDevice, run: showUserCode,
			},
			{phrase: `the user {approves|refuses} the device`, plan: func(p *plan, _ []string) { p.need(p.app.need(DeviceApprovalsFor)) }, run: answerDevice},
			{
				phrase: `the device asks for its tokens`, doc: "It first waits for as long as the provider asked.", changeable: true,
				plan: func(p *plan, _ []string) { p.check.Waits += DefaultInterval }, run: pollForTokens,
			},
		},
	}
}

func startingDevice(p *plan, _ []string) {
	p.holder = p.app
	p.need(p.app.need(DeviceFlowFor))
}

func showUserCode(w *world) {
	device := w.app.StartDevice(w.edits()...)
	w.answered(device.Reply, control{})
	*stateOf[shownCode](w) = shownCode{Device: device, app: w.app}
}

func (w *world) device() *shownCode {
	device := stateOf[shownCode](w)
	if device.Device == nil {
		w.tooEarly("a user code", "the device has shown a user code")
	}
	return device
}

func answerDevice(w *world, answer string) {
	device := w.device()
	device.answered = true
	if answer == "approves" {
		w.visited(device.Approve(), control{})
		return
	}
	w.visited(device.Deny(), control{})
}

func pollForTokens(w *world) {
	device := w.device()
	w.op.WaitInAnyRun(device.Interval)
	var reply *Reply
	if device.answered && len(w.line.changes) == 0 && w.app == device.app {
		reply = device.Outcome()
	} else {
		reply = w.app.PollDevice(device.Code, w.edits()...)
	}
	// That the provider gave the device its codes shows that it serves this app.
	w.answered(reply, control{})
	w.asked(sentForm(device.Reply).Get("scope"))
}
