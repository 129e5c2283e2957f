package features

import (
	"errors"

	. "github.com/opvet/opvet/internal/check"
)

// These needs name the Go check that reports what a step takes for granted.
var (
	idTokenIssued = Works("id-token.issued", "A sign-in gives no ID token.", func(op *Session) bool {
		return op.App().SignIn().ID != ""
	})

	idTokenReadable = Probe("scenarios: the ID token is readable", func(op *Session) (lack *Lack) {
		if cause := op.Attempt(func() { op.App().SignIn().IssuedIDToken() }); !errors.As(cause, &lack) {
			op.Require(cause)
		}
		return lack
	})

	userInfoAnswers = AllOf(UserInfo, Works("userinfo.get", "UserInfo rejects a new access token.", func(op *Session) bool {
		return op.UserInfo(op.App().SignIn().Access).OK()
	}))

	userInfoReadable = AllOf(userInfoAnswers, Works("userinfo.served-as-json", "UserInfo is no JSON object.", func(op *Session) bool {
		return op.UserInfo(op.App().SignIn().Access).Object() != nil
	}))
)
