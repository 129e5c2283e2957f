package command_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

func TestMaxMemoryComesFromTheFlagTheFileOrTheDefault(t *testing.T) {
	g, file := NewWithT(t), save(t, "max_memory: 2GB\n")

	g.Expect(run(t, "config")).To(ContainSubstring("\nmax_memory: 80MiB\n"))
	g.Expect(run(t, "config", "--config", file)).To(ContainSubstring("\nmax_memory: 2GB\n"))
	g.Expect(run(t, "config", "--config", file, "--max-memory", "1.5GiB")).To(ContainSubstring("\nmax_memory: 1536MiB\n"))
	g.Expect(run(t, "config", "--max-memory", "256")).Error().To(MatchError(ContainSubstring(`--max-memory: "256" is not a size`)))
	g.Expect(run(t, "config", "--config", save(t, "\nmax_memory: 1MB\n"))).Error().To(MatchError(MatchRegexp(`:2.*give 16MiB to`)))
}

func TestIssuersShareMaxMemory(t *testing.T) {
	g := NewWithT(t)
	first, _ := serve(t, "--quiet", "--max-memory", "16MiB", "--config", save(t, "issuers: [{issuer: /second}]\n"))
	register := func(issuer string) int {
		body := `{"redirect_uris": ["http://localhost:3000/callback"], "client_name": "` + strings.Repeat("x", 60_000) + `"}`
		response, err := http.Post(issuer+"/register", "application/json", strings.NewReader(body))
		g.Expect(err).NotTo(HaveOccurred())
		defer response.Body.Close()
		return response.StatusCode
	}

	g.Expect(register(first + "/second")).To(Equal(http.StatusCreated))
	for range 60 {
		register(first)
	}
	g.Expect(register(first + "/second")).To(Equal(http.StatusTooManyRequests))
}
