openapi: 3.1.0
info:
  title: mockop control API
  version: "1"
  description: >-
    Changes a running mockop. It refuses requests from pages of other origins and with a foreign Host header.
    It needs the control token if the server has one, as any server beyond loopback does.
servers:
  - url: /_mockop
security: [{}, {controlToken: []}]
paths:
  /health:
    parameters: &issuer [{$ref: "#/components/parameters/issuer"}]
    get:
      operationId: health
      summary: Answers 200 when the server is ready.
      security: []
      responses:
        "200":
          description: The server is ready.
          content:
            application/json:
              schema:
                type: object
                required: [status, issuer]
                properties: {status: {const: ok}, issuer: {type: string}}
        default: &refused {$ref: "#/components/responses/Refused"}
  /openapi.json:
    get:
      operationId: describe
      summary: Returns this description.
      security: []
      responses:
        "200": {description: The description., content: {application/json: {schema: {type: object}}}}
  /tokens:
    parameters: *issuer
    post:
      operationId: mintTokens
      summary: Makes tokens that work at every endpoint, without any flow.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Grant"}}}}
      responses:
        "200": {description: A token response., content: {application/json: {schema: {$ref: "#/components/schemas/Tokens"}}}}
        default: *refused
  /clock:
    parameters: *issuer
    get:
      operationId: readClock
      summary: Tells the provider's time.
      responses: &time
        "200":
          description: The provider's time.
          content:
            application/json:
              schema: {type: object, required: [now], properties: {now: {type: string, format: date-time}}}
        default: *refused
    post:
      operationId: moveClock
      summary: Moves the clock, which then keeps running.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ClockMove"}}}}
      responses: *time
  /faults:
    parameters: *issuer
    get:
      operationId: listFaults
      summary: Lists the faults that are on.
      responses: &faults
        "200":
          description: The faults that are on, with the times that each has left.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/ActiveFault"}}}}
        default: *refused
    post:
      operationId: enableFault
      summary: Turns a fault on.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ActiveFault"}}}}
      responses: *faults
    delete:
      operationId: disableFault
      summary: Turns a fault off, or all faults if none is named. A JSON body may hold the parameters instead.
      parameters:
        - {name: name, in: query, schema: {type: string}}
        - {name: client, in: query, description: Leaves on what was turned on for others., schema: {type: string}}
      responses: *faults
  /keys/rotate:
    parameters: *issuer
    post:
      operationId: rotateKeys
      summary: Signs with new keys. The old ones stay published.
      responses: &done
        "200": {description: Done., content: {application/json: {schema: {type: object}}}}
        default: *refused
  /users:
    parameters: *issuer
    get:
      operationId: listUsers
      summary: Lists the users.
      responses:
        "200": {description: The users., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/User"}}}}}
        default: *refused
  /users/{name}:
    parameters:
      - {$ref: "#/components/parameters/issuer"}
      - {name: name, in: path, required: true, schema: {type: string}}
    put:
      operationId: putUser
      summary: Adds or replaces a user.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
      responses: &user
        "200": {description: The user., content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
        default: *refused
  /users/{name}/memberships/{org}:
    parameters:
      - {$ref: "#/components/parameters/issuer"}
      - {name: name, in: path, required: true, schema: {type: string}}
      - {name: org, in: path, required: true, schema: {type: string}}
    put:
      operationId: putMembership
      summary: Adds a membership, or changes its status.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/MembershipStatus"}}}}
      responses: *user
  /clients/{id}:
    parameters:
      - {$ref: "#/components/parameters/issuer"}
      - {name: id, in: path, required: true, schema: {type: string}}
    put:
      operationId: putClient
      summary: Adds or replaces a client.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Client"}}}}
      responses:
        "200": {description: The client., content: {application/json: {schema: {$ref: "#/components/schemas/Client"}}}}
        default: *refused
  /auto-login:
    parameters: *issuer
    put:
      operationId: putAutoLogin
      summary: Signs a user in without any page from now on.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/AutoLogin"}}}}
      responses:
        "200": {description: The setting., content: {application/json: {schema: {$ref: "#/components/schemas/AutoLogin"}}}}
        default: *refused
  /requests:
    parameters: *issuer
    get:
      operationId: listRequests
      summary: Lists the issuer's last 1,000 requests, oldest first.
      parameters:
        - {name: endpoint, in: query, description: "A key under paths in the config file, such as token.", schema: {type: string}}
        - {name: client, in: query, schema: {type: string}}
      responses:
        "200": {description: The requests., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Request"}}}}}
        default: *refused
    delete:
      operationId: clearRequests
      summary: Forgets the requests.
      responses: *done
  /reset:
    parameters: *issuer
    post:
      operationId: reset
      summary: Returns the issuer to its starting state.
      responses: *done
components:
  securitySchemes:
    controlToken: {type: http, scheme: bearer}
  parameters:
    issuer:
      name: issuer
      in: query
      description: The URL or path of one of the server's issuers. The default is the first.
      schema: {type: string}
  responses:
    Refused:
      description: The request was refused, with status 400, 401, 403, 404, 405 or 413, or a keys file could not be saved (500).
      content:
        application/json:
          schema:
            type: object
            required: [error, error_description]
            properties: {error: {type: string}, error_description: {type: string}}
  schemas:
    Grant:
      type: object
      additionalProperties: false
      properties:
        user: {type: string, description: "A username, sub or email address. Without one, the token is the client's own."}
        client: {type: string, description: "The default is dev, or else the first client in order of ID."}
        scope: {type: string, description: "The default is openid profile email for a user, and otherwise the client's scope."}
        audience: {type: array, items: {type: string}}
        org: {type: string}
        nonce: {type: string}
        claims: {type: object, description: "Laid over the claims of the tokens and of UserInfo. A null removes a claim."}
        expires_in: {type: [string, number], description: "Seconds, or text such as 30m. Zero or less gives expired tokens."}
    Tokens:
      type: object
      required: [access_token, token_type]
      properties:
        access_token: {type: string}
        token_type: {type: string}
        expires_in: {type: integer}
        scope: {type: string}
        id_token: {type: string}
        refresh_token: {type: string}
    ClockMove:
      type: object
      additionalProperties: false
      minProperties: 1
      maxProperties: 1
      properties:
        advance: {type: [string, number], description: "Seconds, or text such as 31m. A negative amount moves back."}
        set: {type: [string, integer], description: "A time in RFC 3339, or Unix seconds."}
    ActiveFault:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string, description: One of those that mockop faults lists.}
        times: {type: integer, minimum: 0, description: How many requests the fault acts on. The default is all.}
        client: {type: string, description: Spares every other client.}
    MembershipStatus:
      type: object
      additionalProperties: false
      properties:
        status: {enum: [active, suspended], default: active}
    AutoLogin:
      type: object
      additionalProperties: false
      properties:
        user: {type: string, description: An empty name brings the pages back.}
    Request:
      type: object
      required: [time, method, path, endpoint, status]
      properties:
        time: {type: string, format: date-time}
        method: {type: string}
        path: {type: string}
        endpoint: {type: string}
        params:
          type: object
          description: Passwords and client secrets are hidden, and long values cut.
          additionalProperties: {type: array, items: {type: string}}
        client: {type: string}
        user: {type: string}
        status: {type: integer}
        error: {type: string}
        error_description: {type: string}
        rule: {type: string}
        spec: {type: string}
        sent: {type: string}
        expected: {type: string}
        faults: {type: array, items: {type: string}}
        notes: {type: array, items: {type: string}}
