package walk

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/pquerna/otp/totp"
)

const codePeriod = 30 * time.Second

// Codes makes TOTP codes for one provider. A code is used for any number of
// logins until the provider refuses one; from then on each login waits for a
// code of its own. The zero value is ready.
type Codes struct {
	mu        sync.Mutex
	singleUse bool
	// spent holds, for each secret, the start of the last period whose code was sent.
	spent map[string]time.Time
	// mailboxes are by user name.
	mailboxes map[string]mailbox
}

func (c *Codes) next(ctx context.Context, secret string, ahead time.Duration, refused bool) (string, error) {
	period := c.reserve(secret, refused, time.Now().Add(ahead))
	code, err := totp.GenerateCode(strings.ReplaceAll(secret, " ", ""), period)
	if err != nil {
		return "", errors.New("the user's TOTP secret is not base32; copy it from the provider's enrolment page")
	}
	select {
	case <-time.After(time.Until(period) - ahead):
		return code, nil
	case <-ctx.Done():
		return "", fmt.Errorf("waiting for a one-time code that the provider has not seen: %w", context.Cause(ctx))
	}
}

func (c *Codes) reserve(secret string, refused bool, now time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.singleUse = c.singleUse || refused
	period := now.Truncate(codePeriod)
	if last := c.spent[secret]; c.singleUse && !period.After(last) {
		period = last.Add(codePeriod)
	}
	if c.spent == nil {
		c.spent = map[string]time.Time{}
	}
	c.spent[secret] = period
	return period
}
