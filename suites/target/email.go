package target

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os/exec"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// readEmail returns what the hook prints or answers. None of it goes into the
// transcript or an error, since a mailbox holds more than this login's secret.
func (p *Provider) readEmail(ctx context.Context, hook Hook, user User) (string, error) {
	values := map[string]string{"user": user.Username}
	if hook.URL == "" {
		var complaints strings.Builder
		command := hook.command(ctx, values)
		command.Stderr = &complaints
		output, err := command.Output()
		if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			return "", fmt.Errorf("the hook %s failed: %w: %.*s", hook.Command[0], err, hookOutputLimit, complaints.String())
		}
		return strings.TrimSpace(string(output)), nil
	}
	if hook.Method == "" && hook.Body == "" {
		hook.Method = http.MethodGet
	}
	reply, err := p.Transport.Send(rpclient.WithTranscript(ctx, new(rpclient.Transcript)), hook.request(values))
	switch {
	case err != nil:
		// The provider is not the one that failed to answer, so the cause is kept as text.
		return "", errors.New("the hook failed: " + err.Error())
	case reply.Status == http.StatusNotFound:
		return "", nil
	case reply.Status/100 != 2:
		return "", fmt.Errorf("the hook answered %d", reply.Status)
	}
	return strings.TrimSpace(string(reply.Body)), nil
}
