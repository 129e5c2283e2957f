package chrome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/go-rod/rod/lib/cdp"
	"github.com/go-rod/rod/lib/proto"
)

// ask calls a method of the window's probe, whose argument and result are JSON.
func (t *Tab) ask(ctx context.Context, patience time.Duration, method string, argument, result any) error {
	return t.askIn(ctx, patience, "", method, argument, result)
}

// askIn is ask for the frame that holds the object scope, or with none for the window.
func (t *Tab) askIn(ctx context.Context, patience time.Duration, scope proto.RuntimeRemoteObjectID, method string, argument, result any) error {
	reply, err := t.call(ctx, patience, scope, method, argument)
	if err != nil || result == nil {
		return err
	}
	if reply.Type == proto.RuntimeRemoteObjectTypeUndefined {
		return errMoved // a frame without the probe, such as the browser's own error page
	}
	return json.Unmarshal([]byte(reply.Value.Str()), result)
}

func (t *Tab) call(ctx context.Context, patience time.Duration, scope proto.RuntimeRemoteObjectID, method string, argument any) (*proto.RuntimeRemoteObject, error) {
	encoded, err := json.Marshal(argument)
	if err != nil {
		return nil, err
	}
	bounded, cancel := context.WithTimeoutCause(ctx, patience, errStuck(patience))
	defer cancel()
	expression := fmt.Sprintf("window[Symbol.for('opvet')]?.%s(%s)", method, encoded)
	byUser := method == "perform" || method == "usePasskey"
	var reply *proto.RuntimeEvaluateResult
	if scope == "" {
		reply, err = proto.RuntimeEvaluate{Expression: expression, AwaitPromise: true, UserGesture: byUser}.Call(t.caller(bounded))
	} else {
		var called *proto.RuntimeCallFunctionOnResult
		called, err = proto.RuntimeCallFunctionOn{
			ObjectID: scope, FunctionDeclaration: "() => " + expression, AwaitPromise: true, UserGesture: byUser,
		}.Call(t.caller(bounded))
		reply = (*proto.RuntimeEvaluateResult)(called)
	}
	var refusal *cdp.Error
	state, _ := t.observe()
	switch {
	case errors.As(err, &refusal) && refusal.Code != cdp.ErrSessionNotFound.Code:
		return nil, errMoved
	case err != nil && ctx.Err() == nil && bounded.Err() != nil && (state.loading || state.requests > 0):
		return nil, errMoved // Chromium holds commands back during a navigation
	case err != nil:
		return nil, err
	case reply.ExceptionDetails != nil && reply.ExceptionDetails.Exception != nil:
		return nil, fmt.Errorf("the page cannot be worked: %.200q", reply.ExceptionDetails.Exception.Description)
	}
	return reply.Result, nil
}
