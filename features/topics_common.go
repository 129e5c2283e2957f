package features

import (
	. "github.com/opvet/opvet/internal/check"
)

// commonTopics are the steps that suit any provider.
func commonTopics() []topic {
	return []topic{{
		title: "Signing in",
		needs: map[string]Need{"pkce": PKCE},
		steps: []step{
			{phrase: `the user has authorized the app`, run: func(w *world) { w.response = w.op.App().Code() }},
			{
				phrase: `the app exchanges the code with another verifier`, declare: needing(PKCE),
				run: func(w *world) { w.reply = w.op.App().Exchange(w.response, Set("code_verifier", NewVerifier())) },
			},
			{
				phrase: `the request is refused with "<error>"`,
				run:    func(w *world, code string) { Expect(w.reply).To(BeOAuthError(code)) },
			},
		},
	}}
}
