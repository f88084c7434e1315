openapi: 3.1.0
info:
  title: sip-push
  version: "1"
  description: >-
    Submits pushes to applications on SIP terminals, and manages the server.
    /v1 and /pap are on the API listener; /admin and /health are on the admin listener.
    A parameter that an operation does not list is refused, except at /pap.
servers:
  - {url: "http://127.0.0.1:8080", description: The API listener}
security:
  - initiator: []
paths:
  /v1/pushes:
    post:
      operationId: submit
      summary: Submit a push. It is on disk when the answer comes.
      parameters:
        - name: to
          in: query
          required: true
          description: A sip, sips or tel URI, a GRUU, or user:NAME for an alias or a group.
          schema: {type: array, minItems: 1, items: {type: string}}
        - {name: app, in: query, required: true, description: The push resource., schema: {type: string, examples: [mms.ua]}}
        - name: bearer
          in: query
          description: Keeps the push to these bearers.
          schema: {type: array, items: {enum: [sip, ims-sms, sip-text, wsp, http, sms]}}
        - name: envelope
          in: query
          description: The body is a GPI for one address, and is sent as a GBA Push with a new session id.
          schema: {enum: [gpi]}
        - {name: delivery, in: query, schema: {$ref: "#/components/schemas/Delivery"}}
        - {name: priority, in: query, schema: {$ref: "#/components/schemas/Priority"}}
        - {name: ttl, in: query, description: Seconds from acceptance until it expires., schema: {type: integer, minimum: 1}}
        - {name: deliver-after, in: query, schema: {$ref: "#/components/schemas/Time"}}
        - {name: deliver-before, in: query, schema: {$ref: "#/components/schemas/Time"}}
        - {name: notify, in: query, description: Where each final state is posted as signed JSON., schema: {type: string, format: uri}}
        - {name: replace, in: query, description: The id of an earlier push to cancel., schema: {type: string}}
        - name: replace-method
          in: query
          description: With pending-only, the new push goes only where the earlier one was cancelled.
          schema: {enum: [all, pending-only], default: all}
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/collapse-key"
        - $ref: "#/components/parameters/await-receipt"
        - $ref: "#/components/parameters/content-url"
        - $ref: "#/components/parameters/content-size"
        - $ref: "#/components/parameters/content-sha1"
        - name: Idempotency-Key
          in: header
          description: The same push under the same key gets the first one's id, and is not sent again.
          schema: {type: string, maxLength: 256}
      requestBody:
        description: The content, under its own type.
        content: {"*/*": {}}
      responses:
        "202":
          description: Accepted. The state is pending unless this is a repeat.
          headers:
            Location: {schema: {type: string}}
            Idempotent-Replayed: {description: Present on a repeat., schema: {const: "true"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Accepted"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/pushes/{id}:
    parameters:
      - name: id
        in: path
        required: true
        description: The server's id, or else your Idempotency-Key or PAP push-id.
        schema: {type: string}
      - {name: to, in: query, description: Only these addresses., schema: {type: array, items: {type: string}}}
    get:
      operationId: status
      summary: Where a push stands for each address
      responses:
        "200": {$ref: "#/components/responses/Push"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: cancel
      summary: Cancel a push wherever that is assured
      responses:
        "200": {$ref: "#/components/responses/Cancelled"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/recipients/{uri}:
    parameters: [{$ref: "#/components/parameters/uri"}]
    get:
      operationId: recipient
      summary: Presence, terminals and capabilities. An alias shows no URIs.
      responses:
        "200": {$ref: "#/components/responses/Recipient"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/openapi.yaml:
    get:
      operationId: openapi
      summary: This document
      security: []
      responses:
        "200": {description: The document., content: {application/yaml: {}}}
  /pap:
    post:
      operationId: pap
      summary: The Push Access Protocol
      parameters:
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/collapse-key"
        - $ref: "#/components/parameters/await-receipt"
        - $ref: "#/components/parameters/content-url"
        - $ref: "#/components/parameters/content-size"
        - $ref: "#/components/parameters/content-sha1"
      requestBody:
        required: true
        content: {multipart/related: {}, application/xml: {}}
      responses:
        "202":
          description: A PAP response, whose code says whether the request succeeded.
          content: {application/xml: {}, multipart/related: {}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /health/live:
    servers: &admin [{url: "http://127.0.0.1:8082", description: The admin listener}]
    get:
      operationId: live
      summary: Whether the process answers
      security: []
      responses:
        "200": {$ref: "#/components/responses/Health"}
  /health/ready:
    servers: *admin
    get:
      operationId: ready
      summary: Whether the server takes pushes
      security: []
      responses:
        "200": {$ref: "#/components/responses/Health"}
        "503": {$ref: "#/components/responses/Health"}
  /admin/v1/reload:
    servers: *admin
    post:
      operationId: reload
      summary: Read the initiators, the operator and the certificates again
      security: [{operator: []}]
      responses:
        "200":
          description: Done
          content: {application/json: {}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
  /admin/v1/backup:
    servers: *admin
    post:
      operationId: backup
      summary: Copy the data folder while work goes on
      security: [{operator: []}]
      parameters:
        - {name: folder, in: query, required: true, description: An absolute path on the server that is new or empty., schema: {type: string}}
      responses:
        "200":
          description: Done
          content: {application/json: {}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
  /admin/v1/pushes/{id}:
    servers: *admin
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      operationId: inspectPush
      summary: Any initiator's push, with nothing hidden
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Push"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: withdrawPush
      summary: Cancel any initiator's push
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Cancelled"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/recipients/{uri}:
    servers: *admin
    parameters: [{$ref: "#/components/parameters/uri"}]
    get:
      operationId: inspectRecipient
      summary: Any recipient, with nothing hidden
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Recipient"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/charging:
    servers: *admin
    get:
      operationId: charging
      summary: One record for each final outcome, in order
      security: [{operator: []}]
      parameters:
        - {name: format, in: query, schema: {enum: [csv, jsonl], default: csv}}
        - {name: after, in: query, description: "The last sequence number of an earlier export.", schema: {type: integer}}
        - {name: initiator, in: query, schema: {type: string}}
        - {name: from, in: query, schema: {$ref: "#/components/schemas/Time"}}
        - {name: until, in: query, description: "Exclusive.", schema: {$ref: "#/components/schemas/Time"}}
      responses:
        "200": {$ref: "#/components/responses/Charging"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/aliases:
    servers: *admin
    get:
      operationId: listAliases
      summary: A page of aliases
      security: [{operator: []}]
      parameters:
        - {$ref: "#/components/parameters/after"}
      responses:
        "200": {$ref: "#/components/responses/Aliases"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: importAliases
      summary: Add or change aliases from rows of name,uri
      security: [{operator: []}]
      requestBody: {required: true, content: {text/csv: {}}}
      responses:
        "200": {$ref: "#/components/responses/Imported"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/aliases/{name}:
    servers: *admin
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: alias
      summary: One alias
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Alias"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    put:
      operationId: putAlias
      summary: Add or change an alias
      security: [{operator: []}]
      parameters:
        - {name: uri, in: query, required: true, schema: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Alias"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "409": {$ref: "#/components/responses/Conflict"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: removeAlias
      summary: Remove an alias
      security: [{operator: []}]
      responses:
        "204": {description: Removed.}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/groups:
    servers: *admin
    get:
      operationId: listGroups
      summary: A page of groups
      security: [{operator: []}]
      parameters:
        - {$ref: "#/components/parameters/after"}
      responses:
        "200": {$ref: "#/components/responses/Groups"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/groups/{name}:
    servers: *admin
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: group
      summary: One group
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Group"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    put:
      operationId: putGroup
      summary: Create a group or replace its members, from rows of uri
      security: [{operator: []}]
      requestBody: {required: true, content: {text/csv: {}}}
      responses:
        "200": {$ref: "#/components/responses/Group"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeGroup
      summary: Add and remove some members
      security: [{operator: []}]
      parameters:
        - {name: add, in: query, schema: {type: array, items: {type: string}}}
        - {name: remove, in: query, schema: {type: array, items: {type: string}}}
      responses:
        "200": {$ref: "#/components/responses/Group"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: removeGroup
      summary: Remove a group
      security: [{operator: []}]
      responses:
        "204": {description: Removed.}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/groups/{name}/members:
    servers: *admin
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: members
      summary: A page of members
      security: [{operator: []}]
      parameters:
        - {$ref: "#/components/parameters/after"}
      responses:
        "200": {$ref: "#/components/responses/Members"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/rules:
    servers: *admin
    patch:
      operationId: importRules
      summary: Add or change rules from rows of subscriber,initiator,resource,action
      security: [{operator: []}]
      requestBody: {required: true, content: {text/csv: {}}}
      responses:
        "200": {$ref: "#/components/responses/Imported"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /admin/v1/rules/{uri}:
    servers: *admin
    parameters: [{$ref: "#/components/parameters/uri"}]
    get:
      operationId: rules
      summary: A subscriber's rules
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Rules"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}
    put:
      operationId: putRule
      summary: Add or change a rule
      security: [{operator: []}]
      parameters:
        - {name: initiator, in: query, schema: {type: string, default: "*"}}
        - {name: app, in: query, schema: {type: string, default: "*"}}
        - {name: action, in: query, required: true, schema: {enum: [allow, block]}}
      responses:
        "200": {$ref: "#/components/responses/Rule"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: removeRule
      summary: Remove a rule
      security: [{operator: []}]
      parameters:
        - {name: initiator, in: query, schema: {type: string, default: "*"}}
        - {name: app, in: query, schema: {type: string, default: "*"}}
      responses:
        "204": {description: Removed.}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
components:
  securitySchemes:
    initiator: {type: http, scheme: basic}
    operator: {type: http, scheme: basic}
  parameters:
    uri: {name: uri, in: path, required: true, schema: {type: string, examples: ["sip:bob@example.test"]}}
    name: {name: name, in: path, required: true, schema: {type: string, maxLength: 256}}
    after: {name: after, in: query, description: The next value of the page before., schema: {type: string}}
    mode: {name: mode, in: query, schema: {enum: [auto, pager, indirect, session], default: auto}}
    await-receipt:
      name: await-receipt
      in: query
      description: Keeps a push that an SMSC has taken pending, until the SMSC's receipt gives its final state.
      schema: {type: boolean, default: false}
    collapse-key:
      name: collapse-key
      in: query
      description: Cancels your waiting pushes with the same key, app and recipient.
      schema: {type: string, maxLength: 256}
    content-url:
      name: content-url
      in: query
      description: Where the terminal fetches the content. The content in the request must then be empty.
      schema: {type: string, format: uri}
    content-size: {name: content-size, in: query, description: Of the content at content-url., schema: {type: integer}}
    content-sha1: {name: content-sha1, in: query, description: Likewise., schema: {type: string, pattern: "^[0-9a-fA-F]{40}$"}}
  responses:
    Push:
      description: The push.
      content: {application/json: {schema: {$ref: "#/components/schemas/Push"}}}
    Cancelled:
      description: It will never arrive at any of the addresses.
      content: {application/json: {schema: {$ref: "#/components/schemas/Cancelled"}}}
    Recipient:
      description: What is known.
      content: {application/json: {schema: {$ref: "#/components/schemas/Recipient"}}}
    Health:
      description: The state of the server.
      content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
    Alias:
      description: The alias.
      content: {application/json: {schema: {$ref: "#/components/schemas/Alias"}}}
    Aliases:
      description: Up to 1,000. A page may be empty and still have a next.
      content: {application/json: {schema: {$ref: "#/components/schemas/Aliases"}}}
    Group:
      description: The group.
      content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}
    Groups:
      description: Up to 1,000. A page may be empty and still have a next.
      content: {application/json: {schema: {$ref: "#/components/schemas/Groups"}}}
    Members:
      description: Up to 1,000.
      content: {application/json: {schema: {$ref: "#/components/schemas/Members"}}}
    Rule:
      description: The rule.
      content: {application/json: {schema: {$ref: "#/components/schemas/Rule"}}}
    Rules:
      description: The rules.
      content: {application/json: {schema: {$ref: "#/components/schemas/Rules"}}}
    Imported:
      description: How many rows were read.
      content: {application/json: {schema: {$ref: "#/components/schemas/Imported"}}}
    Charging:
      description: The records.
      content: {text/csv: {}, application/jsonl: {}}
    BadRequest:
      description: The field is malformed.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Unauthorized:
      description: The credentials are missing or wrong.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Forbidden:
      description: A limit of the initiator's or a subscriber's rule forbids it.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    NotFound:
      description: There is no such push, name or rule.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Conflict:
      description: A key or name is in use, or cancelling cannot be assured.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    TooLarge:
      description: The body or the group is over its limit.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    TooMany:
      description: A rate or a quota is used up.
      headers: {Retry-After: {required: true, schema: {type: integer}}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Unavailable:
      description: The server is starting, draining, overloaded, or cannot use its disk.
      headers: {Retry-After: {required: true, schema: {type: integer}}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
  schemas:
    Time: {type: string, format: date-time}
    State: {enum: [pending, delivered, undeliverable, expired, aborted, timeout, cancelled]}
    Priority: {enum: [high, medium, low], default: medium}
    Delivery: {enum: [unconfirmed, confirmed, confirmed-with-response, oneshot], default: unconfirmed}
    Accepted:
      type: object
      required: [id, state]
      properties:
        id: {type: string}
        state: {$ref: "#/components/schemas/State"}
    Push:
      type: object
      required: [id, state, initiator, app, content-type, priority, delivery, received, expires, recipients]
      properties:
        id: {type: string}
        state: {$ref: "#/components/schemas/State"}
        push-id: {type: string, description: "Your Idempotency-Key or PAP push-id."}
        initiator: {type: string}
        app: {type: string}
        content-type: {type: string}
        size: {type: integer}
        gba-session: {type: integer, description: The session id of a GBA Push.}
        priority: {$ref: "#/components/schemas/Priority"}
        delivery: {$ref: "#/components/schemas/Delivery"}
        received: {$ref: "#/components/schemas/Time"}
        expires: {$ref: "#/components/schemas/Time"}
        recipients: {type: array, items: {$ref: "#/components/schemas/Addressee"}}
    Addressee:
      type: object
      required: [to, state, detail, attempt-count, attempts]
      properties:
        to: {type: string, description: "As you wrote it."}
        state: {$ref: "#/components/schemas/State"}
        evidence: {enum: [network, terminal, fetched, confirmed]}
        detail: {type: string, description: "Why it waits, or how it ended."}
        finished: {$ref: "#/components/schemas/Time"}
        attempt-count: {type: integer}
        attempts: {type: array, items: {$ref: "#/components/schemas/Attempt"}}
        reply: {$ref: "#/components/schemas/Reply"}
        group: {$ref: "#/components/schemas/Tally"}
    Attempt:
      type: object
      required: [number, at, outcome]
      properties:
        number: {type: integer, description: "The terminals of one try share it."}
        at: {$ref: "#/components/schemas/Time"}
        bearer: {enum: [sip, ims-sms, sip-text, wsp, http, sms]}
        target: {type: string}
        mode: {type: string}
        call-id: {type: string}
        outcome: {enum: [delivered, refused, declined, deferred, unavailable, failed, cancelled]}
        detail: {type: string}
    Reply:
      type: object
      required: [content-type, base64]
      properties:
        content-type: {type: string}
        base64: {type: string, contentEncoding: base64}
    Tally:
      type: object
      required: [members, pending, delivered]
      properties:
        members: {type: integer}
        pending: {type: integer}
        delivered: {type: integer}
    Cancelled:
      type: object
      required: [id, recipients]
      properties:
        id: {type: string}
        recipients: {type: array, items: {$ref: "#/components/schemas/Cancellation"}}
    Cancellation:
      type: object
      required: [to, result, detail]
      properties:
        to: {type: string}
        result: {enum: [cancelled, not-assured, address-not-found]}
        detail: {type: string}
    Recipient:
      type: object
      required: [uri, presence, identities, waiting, terminals, sources]
      properties:
        uri: {type: string}
        presence: {enum: [registered, absent, unknown]}
        identities: {type: array, items: {type: string}}
        waiting: {type: integer, description: "Pushes that wait. An initiator is told only of its own under this address; the operator, of all."}
        terminals: {type: array, items: {$ref: "#/components/schemas/Terminal"}}
        sources:
          description: What each source of presence said last, oldest first. Empty for an alias.
          type: array
          items:
            type: object
            required: [source, at, said]
            properties:
              source: {enum: [third-party-register, enclosed-register, enclosed-response, subscription, reginfo, options, push-answer]}
              at: {type: string, format: date-time}
              said: {type: string, description: "A sentence for people, whose wording may change."}
    Terminal:
      type: object
      required: [capabilities]
      properties:
        instance: {type: string}
        gruu: {type: string}
        resources: {type: array, items: {type: string}}
        capabilities: {type: object, additionalProperties: {type: array, items: {type: string}}}
    Problem:
      type: object
      required: [type, title, status, detail]
      properties:
        type: {const: "about:blank"}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        reason: {type: string, description: "The kind of refusal, such as rate-limited."}
        field: {type: string, description: "The parameter or header at fault, or body."}
        id: {type: string, description: "With recipients, for a cancellation that failed in part or whole."}
        recipients: {type: array, items: {$ref: "#/components/schemas/Cancellation"}}
    Health:
      type: object
      required: [status]
      properties:
        status: {enum: [live, starting, ready, store-failing, stopping]}
    Alias:
      type: object
      required: [name, uri]
      properties:
        name: {type: string}
        uri: {type: string}
    Aliases:
      type: object
      required: [aliases]
      properties:
        aliases: {type: array, items: {$ref: "#/components/schemas/Alias"}}
        next: {type: string}
    Group:
      type: object
      required: [name, size]
      properties:
        name: {type: string}
        size: {type: integer}
    Groups:
      type: object
      required: [groups]
      properties:
        groups: {type: array, items: {$ref: "#/components/schemas/Group"}}
        next: {type: string}
    Members:
      type: object
      required: [members]
      properties:
        members: {type: array, items: {type: string}}
        next: {type: string}
    Rule:
      type: object
      required: [subscriber, initiator, app, action]
      properties:
        subscriber: {type: string}
        initiator: {type: string}
        app: {type: string}
        action: {enum: [allow, block]}
    Rules:
      type: object
      required: [rules]
      properties:
        rules: {type: array, items: {$ref: "#/components/schemas/Rule"}}
    Imported:
      type: object
      required: [imported]
      properties:
        imported: {type: integer}
