package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
)

const maxBody = 1 << 20

// readBody decodes a JSON body, whatever its Content-Type, with the config file's checks and advice.
// An empty body is an empty object.
func readBody(r *http.Request, into any) error {
	data, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return &refusal{http.StatusRequestEntityTooLarge, "invalid_request", fmt.Sprintf("the body is over the limit of %d bytes", maxBody)}
	} else if err != nil {
		return fmt.Errorf("the body cannot be read: %w", err)
	}
	text, err := configfile.Text(data)
	if err != nil {
		return fmt.Errorf("body: %w", err)
	}
	if strings.TrimSpace(text) == "" {
		text = "{}"
	}
	var value json.RawMessage
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return fmt.Errorf("the body must be a JSON object: %w", err)
	}
	return configfile.DecodeLiteral("body", []byte(text), into)
}
