# The mockop image: one static program, run by an unprivileged user.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY cmd/mockop cmd/mockop
COPY internal internal
COPY mockop mockop
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /out/mockop ./cmd/mockop
RUN mkdir /data

FROM scratch
# The public authorities, for client keys and logout URIs on allowed hosts.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/mockop /usr/local/bin/mockop
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
WORKDIR /data
ENV MOCKOP_ADDR=:9400
ENV MOCKOP_TLS_DIR=/data/tls
EXPOSE 9400
HEALTHCHECK --interval=5s --timeout=3s CMD ["mockop", "health"]
ENTRYPOINT ["mockop"]
