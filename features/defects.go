package features

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// These needs name the Go check that reports what a step takes for granted.
var (
	idTokenIssued = Works("id-token.issued", "A sign-in gives no ID token.", func(op *Session) bool {
		return op.App().SignIn().ID != ""
	})

	idTokenReadable = AllOf(idTokenIssued, Works("id-token.compact-form", "The ID token cannot be read as a JWT.", func(op *Session) bool {
		_, err := rpclient.ParseJWT(op.App().SignIn().ID)
		return err == nil
	}))

	userInfoAnswers = AllOf(UserInfo, Works("userinfo.get", "UserInfo rejects a new access token.", func(op *Session) bool {
		return op.UserInfo(op.App().SignIn().Access).OK()
	}))

	userInfoReadable = AllOf(userInfoAnswers, Works("userinfo.served-as-json", "UserInfo is no JSON object.", func(op *Session) bool {
		return op.UserInfo(op.App().SignIn().Access).Object() != nil
	}))
)
