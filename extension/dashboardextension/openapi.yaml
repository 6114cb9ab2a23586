openapi: 3.1.0
info:
  title: otelcol-genai
  version: "1"
  description: >-
    The ledger of an agent's turns. Times are RFC 3339 in UTC. Money is USD as a decimal string. A count
    that nothing reported is absent, and a cost that is unknown is null. Every reply has an X-Trace-ID header.
servers:
  - url: /api/v1
paths:
  /turns:
    get:
      operationId: listTurns
      summary: One page of turns, highest first.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: sort, in: query, schema: {type: string, enum: [start, cost, duration, tokens]}}
        - {name: preview, in: query, schema: {type: boolean}, description: "Adds each turn's question, answer and hits. A page then has at most 200 turns."}
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 1000; 50 by default."}
        - {name: cursor, in: query, schema: {type: string}, description: "The next_cursor of the page before."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/TurnPage"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/export:
    get:
      operationId: exportTurns
      summary: Every selected turn, newest first, streamed.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Turn"}}}
            text/csv: {schema: {type: string}}
            application/x-ndjson: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /turns/questions:
    get:
      operationId: getQuestions
      summary: What the user asked in each of some turns.
      parameters:
        - {name: trace_id, in: query, required: true, schema: {type: string}, description: "Up to 50, separated by commas."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Questions"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/{trace_id}:
    get:
      operationId: getTurn
      summary: A turn with its spans.
      parameters:
        - {name: trace_id, in: path, required: true, schema: {type: string}}
        - {name: span_id, in: query, schema: {type: string}, description: "Reads only the test case at this span, as a turn of its own."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/TurnDetail"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/{trace_id}/thread:
    get:
      operationId: getTurnThread
      summary: The messages of one turn.
      parameters:
        - {name: trace_id, in: path, required: true, schema: {type: string}}
        - {name: span_id, in: query, schema: {type: string}, description: "Reads only the test case at this span, as a turn of its own."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Thread"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/{trace_id}/otlp:
    get:
      operationId: getTurnOTLP
      summary: The stored spans of one turn as OTLP JSON.
      parameters:
        - {name: trace_id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: object, additionalProperties: {}}}
        default: {$ref: "#/components/responses/Error"}
  /thread:
    get:
      operationId: getThread
      summary: The messages of a conversation, without repeated history. Pages run from the newest turns back.
      parameters:
        - {name: conversation_id, in: query, required: true, schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer}, description: "Turns in a page, 1 to 200; 50 by default."}
        - {name: cursor, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Thread"}}
        default: {$ref: "#/components/responses/Error"}
  /stream:
    get:
      operationId: streamTurns
      summary: Turns as they change. The q, from and to filters apply too.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: Events named `turn` hold a Turn. One named `lagged` holds a Lag, and means that the list should be read again.
          content:
            text/event-stream: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /query:
    get:
      operationId: query
      summary: Filters, groups and measures the rows of one source.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: source, in: query, schema: {type: string, enum: [turns, conversations, calls, tools, retrievals, mcp, guardrails, requested_tools, agent_runs, context]}, description: "turns by default. A group of context has the tokens and cost of some parts of the input, counts the calls that have any of them, and has no durations."}
        - {name: group_by, in: query, schema: {type: string}, description: "Up to three fields of text, such as model or attr.app.plan, separated by commas."}
        - {name: bucket, in: query, schema: {type: string}, description: "Also groups by time: a step such as 30s, 5m, 1h or 1d counted from the Unix epoch, or day for calendar days in tz. Empty buckets are left out."}
        - {name: order, in: query, schema: {type: string, enum: [count, cost, tokens, errors, duration, last]}, description: "Ranks the groups; those with a time come in order of time first."}
        - {name: limit, in: query, schema: {type: integer}, description: "Keeps the highest groups; 10000 at most and by default."}
        - {name: score, in: query, schema: {type: string}, description: "The name of a score to measure, for turns: adds scored_turns and score_mean."}
        - {name: percentiles, in: query, schema: {type: boolean}, description: "Adds p50_ms, p95_ms and p99_ms."}
        - {name: conversations, in: query, schema: {type: boolean}, description: "Adds the count of distinct conversations."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/QueryResult"}}
        default: {$ref: "#/components/responses/Error"}
  /fields:
    get:
      operationId: listFields
      summary: The fields to filter and group by, with their commonest values in the newest selected turns.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: limit, in: query, schema: {type: integer}, description: "Values of each field, 1 to 100; 10 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Fields"}}
        default: {$ref: "#/components/responses/Error"}
  /evaluators:
    get:
      operationId: listEvaluators
      summary: The evaluators, with their outcomes for the turns of a window, and the judges.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evaluators"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: saveEvaluator
      summary: Adds an evaluator, or changes the one of that name.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Evaluator"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evaluators"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteEvaluator
      summary: Removes an evaluator. Its scores stay.
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evaluators"}}
        default: {$ref: "#/components/responses/Error"}
  /evaluators/turns:
    get:
      operationId: evaluatedTurns
      summary: The outcome of each of the newest 30 turns that an evaluator selects.
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evaluations"}}
        default: {$ref: "#/components/responses/Error"}
  /evaluators/try:
    post:
      operationId: tryEvaluator
      summary: Runs an evaluator on the newest ten turns, and stores no score. A judge's calls count against its cap.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Evaluator"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evaluations"}}
        default: {$ref: "#/components/responses/Error"}
  /evaluators/history:
    post:
      operationId: evaluateHistory
      summary: Estimates a run over history, starts it, or stops it.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/HistoryRequest"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/HistoryEstimate"}}
        default: {$ref: "#/components/responses/Error"}
  /scores:
    post:
      operationId: postScores
      summary: Takes one score or a list of up to 1000, all or none, and returns once they are durable.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - $ref: "#/components/schemas/ScoreRequest"
                - {type: array, items: {$ref: "#/components/schemas/ScoreRequest"}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/ScoresAccepted"}}
        default: {$ref: "#/components/responses/Error"}
  /scores/agreement:
    get:
      operationId: getAgreement
      summary: How far a judge agrees with people, on the selected turns that both have scored.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: person, in: query, required: true, schema: {type: string}, description: "The score that people gave, with the source human."}
        - {name: judge, in: query, schema: {type: string}, description: "The score that anything else gave; the same name by default."}
        - {name: threshold, in: query, schema: {type: number}, description: "The least value of the judge's that is good, where a person said 0 or 1; 0.5 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Agreement"}}
        default: {$ref: "#/components/responses/Error"}
  /scores/judges:
    get:
      operationId: getJudgeSpend
      summary: The calls that judges made for the selected turns, which no other total has.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/JudgeSpend"}}
        default: {$ref: "#/components/responses/Error"}
  /context:
    get:
      operationId: contextTotals
      summary: An estimate of where the selected calls' input goes, by part, MCP server and tool.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: limit, in: query, schema: {type: integer}, description: "Of servers, and of each one's tools. 1,000 by default and at most."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/ContextTotals"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/{trace_id}/context:
    get:
      operationId: turnContext
      summary: An estimate of each model call's input by part, and why a call missed the prompt cache.
      parameters:
        - {name: trace_id, in: path, required: true, schema: {type: string}}
        - {name: offset, in: query, schema: {type: integer}, description: "Calls to skip."}
        - {name: limit, in: query, schema: {type: integer}, description: "1,000 by default and at most."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/TurnContext"}}
        default: {$ref: "#/components/responses/Error"}
  /turns/{trace_id}/cases:
    get:
      operationId: listCases
      summary: The figures and scores of each test case in a turn.
      parameters:
        - {name: trace_id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Cases"}}
        default: {$ref: "#/components/responses/Error"}
  /datasets:
    get:
      operationId: listDatasets
      summary: The datasets, by name.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Datasets"}}
        default: {$ref: "#/components/responses/Error"}
  /datasets/cases:
    get:
      operationId: listDatasetCases
      summary: The cases of a dataset, oldest first.
      parameters:
        - {name: dataset, in: query, required: true, schema: {type: string}, description: "Its name."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/DatasetCases"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: removeDatasetCases
      summary: Removes one case, or with no id the whole dataset.
      parameters:
        - {name: dataset, in: query, required: true, schema: {type: string}, description: "Its name."}
        - {name: id, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CasesRemoved"}}
        default: {$ref: "#/components/responses/Error"}
  /datasets/turns:
    post:
      operationId: addTurnsToDataset
      summary: Adds the question of each selected turn, of which there may be 1000, to a dataset, which it makes if need be.
      parameters:
        - {name: dataset, in: query, required: true, schema: {type: string}, description: "Its name."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      requestBody: {required: true, content: {application/json: {schema: {type: object, properties: {expected: {type: string}}}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CasesAdded"}}
        default: {$ref: "#/components/responses/Error"}
  /datasets/import:
    post:
      operationId: importDataset
      summary: Adds the cases of a file of JSON Lines or CSV, all or none.
      parameters:
        - {name: dataset, in: query, required: true, schema: {type: string}, description: "Its name."}
      requestBody: {required: true, content: {application/octet-stream: {schema: {type: string, format: binary}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CasesAdded"}}
        default: {$ref: "#/components/responses/Error"}
  /datasets/export:
    get:
      operationId: exportDataset
      summary: A dataset as a file for another tool.
      parameters:
        - {name: dataset, in: query, required: true, schema: {type: string}, description: "Its name."}
        - {name: format, in: query, schema: {type: string, enum: [jsonl, csv, promptfoo, pydantic]}, description: "jsonl by default."}
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {}}
            application/x-ndjson: {schema: {$ref: "#/components/schemas/DatasetCase"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /usage:
    get:
      operationId: listUsage
      summary: A row for each model call, newest turn first. With a format, it is the same as /usage/export.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: limit, in: query, schema: {type: integer}, description: "Rows in a page, 1 to 1000; 50 by default."}
        - {name: cursor, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/UsagePage"}}
        default: {$ref: "#/components/responses/Error"}
  /usage/export:
    get:
      operationId: exportUsage
      summary: A row for each model call, streamed.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/UsageRow"}}}
            text/csv: {schema: {type: string}}
            application/x-ndjson: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /usage/summary:
    get:
      operationId: summarizeUsage
      summary: Totals of tokens and cost, and of each group. Groups add up to the total before rounding.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: group_by, in: query, schema: {type: string}, description: "Up to three of model, provider, service, user, tenant, api_key, conversation, day or any other field of text of turns or calls, separated by commas."}
        - {name: limit, in: query, schema: {type: integer}, description: "Keeps the dearest groups, and sums the rest in other; 10000 at most and by default."}
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}, description: "csv gives a row for each group."}
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/UsageSummary"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /compare:
    get:
      operationId: compare
      summary: Whether the turns of side b do better or worse than those of side a. The usual filters apply to both.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: a, in: query, description: "The filter of the baseline. A side needs a filter or a period of its own.", schema: {type: string}}
        - {name: b, in: query, description: "The filter of the side that is judged.", schema: {type: string}}
        - {name: a_from, in: query, description: "Stands in for `from` on side a.", schema: {type: string}}
        - {name: a_to, in: query, schema: {type: string}}
        - {name: b_from, in: query, schema: {type: string}}
        - {name: b_to, in: query, schema: {type: string}}
        - {name: less_is_better, in: query, description: "Scores such as toxicity, separated by commas. Of any other, more is better.", schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Comparison"}}
        default: {$ref: "#/components/responses/Error"}
  /prompts:
    get:
      operationId: listPrompts
      summary: The 8 commonest system prompts of the newest 1,000 selected turns.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Prompts"}}
        default: {$ref: "#/components/responses/Error"}
  /agents:
    get:
      operationId: listAgents
      summary: The agents of the selected turns, and who calls whom.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: limit, in: query, schema: {type: integer}, description: "Agents, 1 to 1000; 100 by default. There are up to five times as many links."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Agents"}}
        default: {$ref: "#/components/responses/Error"}
  /errors:
    get:
      operationId: listCauses
      summary: The errors of the selected turns by cause, the commonest first.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 100; 20 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Causes"}}
        default: {$ref: "#/components/responses/Error"}
  /tools/history:
    get:
      operationId: toolHistory
      summary: The versions of one tool's definition, or the tools that have several.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: tool_name, in: query, schema: {type: string}, description: "Gives up to 10 histories of this tool, with texts, calls and errors. The name may lack a server's prefix."}
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 200; 50 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/ToolHistories"}}
        default: {$ref: "#/components/responses/Error"}
  /usage/what-if:
    get:
      operationId: whatIf
      summary: The cost of the selected calls at another model's prices.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: target_model, in: query, required: true, schema: {type: string}}
        - {name: target_provider, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/WhatIf"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/quote:
    post:
      operationId: quote
      summary: The cost of one call, and the rates that gave it.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/QuoteRequest"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Quote"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/overrides:
    get:
      operationId: listOverrides
      summary: Users' own prices and aliases.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Overrides"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: setOverride
      summary: Adds a price or an alias, or replaces the one with the same model, provider, tier, host and date. It is on disk before the reply.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Override"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Overrides"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteOverride
      summary: Removes a price or an alias. The same members may come as a JSON body instead.
      parameters:
        - {name: model, in: query, schema: {type: string}}
        - {name: provider, in: query, schema: {type: string}}
        - {name: service_tier, in: query, schema: {type: string}}
        - {name: host, in: query, schema: {type: string}}
        - {name: from, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Overrides"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/models:
    get:
      operationId: searchModels
      summary: Searches the catalogue by model or provider name.
      parameters:
        - {name: q, in: query, schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 1000; 50 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Catalogue"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/catalogue:
    get:
      operationId: describeCatalogue
      summary: Where the catalogue in use came from, and how old it is.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CatalogueInfo"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: updateCatalogue
      summary: Checks a list of genai-prices, keeps it in the store and uses it at once.
      parameters:
        - {name: source, in: query, schema: {type: string}, description: "A name for the file. Nothing is fetched from it."}
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Only says what would change."}
      requestBody: {required: true, description: "The file, of at most 16 MiB.", content: {application/json: {schema: {}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CatalogueChange"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: resetCatalogue
      summary: Goes back to the built-in catalogue.
      parameters:
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Only says what would change."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/CatalogueChange"}}
        default: {$ref: "#/components/responses/Error"}
  /reconcile:
    post:
      operationId: reconcile
      summary: Holds a provider's exports of costs or usage against the calls of their days. It changes nothing.
      parameters:
        - {name: provider, in: query, schema: {type: string}, description: "Who sent the bill, where the files do not say."}
        - {name: date_order, in: query, schema: {type: string}, description: "dmy or mdy, for a date such as 03/04/2026."}
        - {name: decimal, in: query, schema: {type: string}, description: "point or comma, for a number such as 1,234."}
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      requestBody:
        required: true
        description: A list of files, or one file as it is. At most 16 MiB.
        content:
          application/json: {schema: {$ref: "#/components/schemas/BillFiles"}}
          text/csv: {schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Reconciliation"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/unpriced:
    get:
      operationId: listUnpriced
      summary: The models with unpriced calls, most tokens first, and those with approximate costs, most money first.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/UnpricedModels"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/currencies:
    get:
      operationId: listCurrencies
      summary: Currencies for display.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Currencies"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: setCurrency
      summary: Adds a currency or changes its rate.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CurrencyChange"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Currencies"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: resetCurrency
      summary: Gives a currency its default rate again, or removes an added one.
      parameters:
        - {name: code, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Currencies"}}
        default: {$ref: "#/components/responses/Error"}
  /pricing/currencies/active:
    post:
      operationId: activateCurrency
      summary: Chooses the currency for display.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CurrencyChoice"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Currencies"}}
        default: {$ref: "#/components/responses/Error"}
  /logs:
    get:
      operationId: listLogs
      summary: One page of log records, newest first. A search may give a short page with a cursor.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/log_filter"
        - $ref: "#/components/parameters/log_text"
        - $ref: "#/components/parameters/regex"
        - $ref: "#/components/parameters/case_sensitive"
        - $ref: "#/components/parameters/log_service"
        - $ref: "#/components/parameters/log_trace_id"
        - $ref: "#/components/parameters/log_conversation_id"
        - $ref: "#/components/parameters/log_session_id"
        - $ref: "#/components/parameters/log_user_id"
        - {name: preview, in: query, schema: {type: boolean}, description: "Adds each record's hits."}
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 1000; 50 by default."}
        - {name: cursor, in: query, schema: {type: string}, description: "The next_cursor of the page before."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/LogPage"}}
        default: {$ref: "#/components/responses/Error"}
  /logs/stream:
    get:
      operationId: streamLogs
      summary: Log records as they arrive.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/log_filter"
        - $ref: "#/components/parameters/log_text"
        - $ref: "#/components/parameters/regex"
        - $ref: "#/components/parameters/case_sensitive"
        - $ref: "#/components/parameters/log_service"
        - $ref: "#/components/parameters/log_trace_id"
        - $ref: "#/components/parameters/log_conversation_id"
        - $ref: "#/components/parameters/log_session_id"
        - $ref: "#/components/parameters/log_user_id"
      responses:
        "200":
          description: Events named `log` hold a LogRecord, oldest first. One named `lagged` holds a Lag.
          content:
            text/event-stream: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /logs/export:
    get:
      operationId: exportLogs
      summary: Every selected log record, newest first, streamed.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/log_filter"
        - $ref: "#/components/parameters/log_text"
        - $ref: "#/components/parameters/regex"
        - $ref: "#/components/parameters/case_sensitive"
        - $ref: "#/components/parameters/log_service"
        - $ref: "#/components/parameters/log_trace_id"
        - $ref: "#/components/parameters/log_conversation_id"
        - $ref: "#/components/parameters/log_session_id"
        - $ref: "#/components/parameters/log_user_id"
        - {name: format, in: query, schema: {type: string, enum: [log, csv, json, jsonl]}, description: "log by default."}
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/LogRecord"}}}
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            application/x-ndjson: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /logs/summary:
    get:
      operationId: summarizeLogs
      summary: Counts of log records by level.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/log_filter"
        - $ref: "#/components/parameters/log_text"
        - $ref: "#/components/parameters/regex"
        - $ref: "#/components/parameters/case_sensitive"
        - $ref: "#/components/parameters/log_service"
        - $ref: "#/components/parameters/log_trace_id"
        - $ref: "#/components/parameters/log_conversation_id"
        - $ref: "#/components/parameters/log_session_id"
        - $ref: "#/components/parameters/log_user_id"
        - {name: bucket, in: query, schema: {type: string}, description: "A step such as 30s, 5m or 1h."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/LogSummary"}}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      operationId: listMetrics
      summary: The metrics received in a window, and those of the collector's own process.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - {name: service, in: query, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/MetricList"}}
        default: {$ref: "#/components/responses/Error"}
  /metrics/series:
    get:
      operationId: getSeries
      summary: One metric over time. Without from, the last hour.
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - {name: service, in: query, schema: {type: string}}
        - {name: where, in: query, schema: {type: array, items: {type: string}}, description: "Attribute filters, each key=value; the same key twice matches either value."}
        - {name: group_by, in: query, schema: {type: string}, description: "Attribute keys, or service, separated by commas. Other series are merged."}
        - {name: merge, in: query, schema: {type: string, enum: [sum, avg, max]}, description: "How the levels of merged series combine; sum by default."}
        - {name: bucket, in: query, schema: {type: string}, description: "A step such as 30s, 5m or 1h; by default about a 60th of the window. The reply names the step used."}
        - {name: limit, in: query, schema: {type: integer}, description: "Keeps the highest series; 1 to 200, 20 by default."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/SeriesResult"}}
        default: {$ref: "#/components/responses/Error"}
  /export:
    get:
      operationId: exportOTLP
      summary: Stored telemetry as OTLP JSON, a request a line, streamed without loss.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - {name: signal, in: query, schema: {type: string}, description: "Any of traces, logs and metrics, separated by commas; traces by default. Filters other than from, to and service select the logs of the selected turns, and do not apply to metrics."}
      responses:
        "200":
          description: OK
          content:
            application/x-ndjson: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /import:
    post:
      operationId: importFile
      summary: Sends a saved file through the collector's pipeline.
      description: >-
        The body is a file of any form that genaictl send takes, of at most 64 MiB. The status is 400 when none of it
        can be read, 409 when the config names no receiver for it, and 502 when that receiver refuses.
      requestBody: {required: true, content: {application/octet-stream: {schema: {type: string, format: binary}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Import"}}
        default: {$ref: "#/components/responses/Error"}
  /findings:
    get:
      operationId: listFindings
      summary: What deserves a look, newest first.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - {name: kind, in: query, schema: {type: string}}
        - {name: severity, in: query, schema: {$ref: "#/components/schemas/Severity"}}
        - {name: service, in: query, schema: {type: string}}
        - {name: tenant_id, in: query, schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer}, description: "100 by default, 1000 at most."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Findings"}}
        default: {$ref: "#/components/responses/Error"}
  /findings/replay:
    post:
      operationId: replayRule
      summary: What a candidate rule would have caught in the selected history.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ReplayRequest"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Replay"}}
        default: {$ref: "#/components/responses/Error"}
  /erasures:
    post:
      operationId: erase
      summary: Shows what a filter would erase or, with confirm, erases it and returns once that is durable.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ErasureRequest"}}}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Erasure"}}
        default: {$ref: "#/components/responses/Error"}
  /audit/events:
    get:
      operationId: listAuditEvents
      summary: One page of audit events, newest first.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - {name: tenant_id, in: query, schema: {type: string}}
        - {name: type, in: query, schema: {type: string}}
        - {name: trace_id, in: query, schema: {type: string}}
        - {name: after, in: query, schema: {type: integer}, description: "Only events with a higher seq, to follow the trail."}
        - {name: limit, in: query, schema: {type: integer}, description: "1 to 1000; 50 by default."}
        - {name: cursor, in: query, schema: {type: string}, description: "The next_cursor of the page before."}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/AuditPage"}}
        default: {$ref: "#/components/responses/Error"}
  /audit/events/export:
    get:
      operationId: exportAuditEvents
      summary: Every selected audit event, newest first, streamed.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/tz"
        - {name: tenant_id, in: query, schema: {type: string}}
        - {name: type, in: query, schema: {type: string}}
        - {name: trace_id, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/bom"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/AuditEvent"}}}
            text/csv: {schema: {type: string}}
            application/x-ndjson: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /session:
    get:
      operationId: getSession
      summary: Who the caller is, and what they may do.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Session"}}
        default: {$ref: "#/components/responses/Error"}
  /tokens:
    get:
      operationId: listTokens
      summary: The tokens, newest first, without their secrets.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/TokenList"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createToken
      summary: Makes a token. Only this reply has its secret.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/TokenRequest"}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Token"}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: revokeToken
      summary: Revokes a token, and ends its open streams.
      parameters:
        - {name: id, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/TokenList"}}
        default: {$ref: "#/components/responses/Error"}
  /sources:
    get:
      operationId: listSources
      summary: Each service and instrumentation, and what it lacks, from its latest selected turns.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/tz"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Sources"}}
        default: {$ref: "#/components/responses/Error"}
  /sources/misdirected:
    get:
      operationId: listMisdirected
      summary: Requests that came to a wrong path or in a wrong protocol since the process started, latest first.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Misdirected"}}
        default: {$ref: "#/components/responses/Error"}
  /status:
    get:
      operationId: getStatus
      summary: The collector and its store.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Status"}}
        default: {$ref: "#/components/responses/Error"}
  /openapi.yaml:
    get:
      operationId: getOpenAPIYAML
      summary: This document.
      responses:
        "200":
          description: OK
          content:
            application/yaml: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /openapi.json:
    get:
      operationId: getOpenAPIJSON
      summary: This document as JSON.
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {type: object, additionalProperties: {}}}
        default: {$ref: "#/components/responses/Error"}
components:
  parameters:
    from: {name: from, in: query, schema: {type: string}, description: "Inclusive. RFC 3339, a date or local time in tz, Unix seconds or milliseconds, or a time ago such as -15m or -7d. All retained time when absent."}
    to: {name: to, in: query, schema: {type: string}, description: "Exclusive, in the same forms as from."}
    q: {name: q, in: query, schema: {type: string}, description: "Text to find in ids, names and content, ignoring case."}
    tz: {name: tz, in: query, schema: {type: string}, description: "An IANA zone for days and dates; UTC by default."}
    format: {name: format, in: query, schema: {type: string, enum: [csv, json, jsonl]}, description: "csv by default."}
    bom: {name: bom, in: query, schema: {type: boolean}, description: "Begins CSV with a byte order mark, which Excel needs to read UTF-8."}
    level: {name: level, in: query, schema: {$ref: "#/components/schemas/Level"}, description: "The lowest level to show."}
    log_filter: {name: filter, in: query, schema: {type: string}, description: "The filter syntax, with the fields level and logger too. Text is sought in the record. A field is the record's own, or else its turn's."}
    log_text: {name: q, in: query, schema: {type: string}, description: "Text to find in the body, logger or attributes."}
    regex: {name: regex, in: query, schema: {type: boolean}, description: "Reads q as an RE2 regular expression."}
    case_sensitive: {name: case_sensitive, in: query, schema: {type: boolean}}
    log_service: {name: service, in: query, schema: {type: string}}
    log_trace_id: {name: trace_id, in: query, schema: {type: string}}
    log_conversation_id: {name: conversation_id, in: query, schema: {type: string}}
    log_session_id: {name: session_id, in: query, schema: {type: string}}
    log_user_id: {name: user_id, in: query, schema: {type: string}}
    filter:
      name: filter
      in: query
      description: >-
        Terms that must all hold, such as `environment:prod version:1.1,1.2 model:claude* -status:ok cost_usd>0.5
        attr.app.plan:"free trial" umbrella`. /fields lists the fields.
      schema: {type: string}
    fields:
      name: fields
      in: query
      style: form
      explode: true
      description: >-
        Exact matches, each a query parameter of its own, such as `model=gpt-4o&status=error`. An empty value
        selects what has none. A dimension of calls, tool calls or steps selects the turns that have a matching
        one, and totals then count only the matching ones of that sort.
      schema: {$ref: "#/components/schemas/Filter"}
  responses:
    Error:
      description: The request was refused or failed.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}
  schemas:
    Money: {type: string, pattern: "^-?[0-9]+\\.[0-9]{6}$", description: "USD, rounded half up once."}
    Cost: {type: [string, "null"], pattern: "^-?[0-9]+\\.[0-9]{6}$", description: "USD, rounded half up once; null when no call has a price."}
    Decimal: {type: string, pattern: "^[0-9]+(\\.[0-9]+)?$"}
    TurnStatus: {type: string, enum: [ok, error, cancelled, running, incomplete]}
    CallStatus: {type: string, enum: [ok, error, cancelled, incomplete]}
    Kind: {type: string, enum: [model, tool, agent, chain, retrieval, mcp, guardrail]}
    Level: {type: string, enum: [trace, debug, info, warn, error, fatal]}
    Severity: {type: string, enum: [info, warning, critical]}
    Attributes: {type: object, additionalProperties: {}}
    # fieldgen: start
    Dimension:
      type: string
      description: A field of text with a fixed name. multi_turn only groups conversations, and context_part the context.
      enum:
        - service
        - status
        - model
        - provider
        - tool
        - mcp_server
        - user_id
        - tenant_id
        - api_key
        - conversation_id
        - environment
        - version
        - agent
        - called_by
        - run_agent
        - run_start
        - prompt
        - prompt_version
        - name
        - session_id
        - run_id
        - trace_id
        - response_id
        - score_name
        - score_source
        - evaluator
        - experiment
        - case
        - tool_set
        - finish_reason
        - failure
        - error_cause
        - doubt
        - setup_only
        - attributes_cut
        - shared
        - operation
        - call_error
        - has_tools
        - has_rag
        - tool_band
        - duration_band
        - tool_kind
        - sandbox_level
        - mcp_transport
        - mcp_method
        - vector_db
        - vector_operation
        - top_k
        - threshold_band
        - guardrail
        - outcome
        - context_part
        - multi_turn
    Filter:
      type: object
      properties:
        service: {type: string}
        status: {type: string}
        model: {type: string}
        provider: {type: string}
        tool: {type: string}
        mcp_server: {type: string}
        user_id: {type: string}
        tenant_id: {type: string}
        api_key: {type: string}
        conversation_id: {type: string}
        environment: {type: string}
        version: {type: string}
        agent: {type: string}
        called_by: {type: string}
        run_agent: {type: string}
        run_start: {type: string}
        prompt: {type: string}
        prompt_version: {type: string}
        name: {type: string}
        session_id: {type: string}
        run_id: {type: string}
        trace_id: {type: string}
        response_id: {type: string}
        score_name: {type: string}
        score_source: {type: string}
        evaluator: {type: string}
        experiment: {type: string}
        case: {type: string}
        tool_set: {type: string}
        finish_reason: {type: string}
        failure: {type: string}
        error_cause: {type: string}
        doubt: {type: string}
        setup_only: {type: string}
        attributes_cut: {type: string}
        shared: {type: string}
        operation: {type: string}
        call_error: {type: string}
        has_tools: {type: string}
        has_rag: {type: string}
        tool_band: {type: string}
        duration_band: {type: string}
        tool_kind: {type: string}
        sandbox_level: {type: string}
        mcp_transport: {type: string}
        mcp_method: {type: string}
        vector_db: {type: string}
        vector_operation: {type: string}
        top_k: {type: string}
        threshold_band: {type: string}
        guardrail: {type: string}
        outcome: {type: string}
    # fieldgen: end
    Fields:
      type: object
      required: [fields, turns, sampled, fields_cut, cut_turns]
      properties:
        fields:
          type: array
          items:
            type: object
            required: [name, label, type, source, values, value_count]
            properties:
              name: {type: string}
              label: {type: string}
              type: {type: string, enum: [text, number]}
              source: {type: string, enum: [turns, calls, tools, retrievals, mcp, guardrails, requested_tools, agent_runs], description: "The rows that have the field."}
              values:
                type: array
                description: The commonest, with the number of the turns read that have each.
                items: {type: object, required: [value, turns], properties: {value: {type: string}, turns: {type: integer}}}
              value_count: {type: integer, description: "Distinct values in the turns read."}
        turns: {type: integer, description: "The turns that were read, the newest 1000 at most."}
        sampled: {type: boolean, description: "The filter selects more turns than were read."}
        fields_cut: {type: boolean, description: "Over 500 attributes and labels were found, and the rest left out."}
        cut_turns: {type: integer, description: "Turns read that had more attributes than a record keeps."}
    Error:
      type: object
      required: [error, trace_id]
      properties:
        error: {type: string, description: "What is wrong, and how to mend it."}
        field: {type: string, description: "The parameter or member at fault."}
        trace_id: {type: string, description: "The X-Trace-ID of the request."}
    Lag:
      type: object
      required: [dropped]
      properties:
        dropped: {type: integer, description: "Changes that the client was too slow to take."}
    Tokens:
      description: Input includes both cache counts, and output includes reasoning.
      type: object
      properties:
        input_tokens: {type: integer}
        cache_read_tokens: {type: integer}
        cache_write_tokens: {type: integer}
        output_tokens: {type: integer}
        reasoning_tokens: {type: integer}
    Identity:
      type: object
      properties:
        conversation_id: {type: string}
        session_id: {type: string}
        user_id: {type: string}
        tenant_id: {type: string}
        api_key: {type: string}
        user_message_id: {type: string}
        run_id: {type: string}
    Outcome:
      type: object
      required: [span_id, start, duration_ms, status]
      properties:
        span_id: {type: string, description: "The span that was counted."}
        start: {type: string, format: date-time}
        duration_ms: {type: number}
        status: {$ref: "#/components/schemas/CallStatus"}
        error_type: {type: string}
        agent: {type: string, description: "The agent that made the call, or started the run."}
        owner:
          description: Whose it is, where that is not the turn's own conversation, user and tenant.
          type: object
          properties: {conversation_id: {type: string}, user_id: {type: string}, tenant_id: {type: string}}
    Doubts:
      description: Reasons why the figures may be wrong, such as no_usage or sampled.
      type: array
      items: {type: string}
    Call:
      allOf:
        - $ref: "#/components/schemas/Outcome"
        - $ref: "#/components/schemas/Tokens"
        - $ref: "#/components/schemas/Billing"
        - type: object
          required: [operation, cost_usd]
          properties:
            operation: {type: string}
            provider: {type: string}
            model: {type: string}
            service_tier: {type: string}
            response_id: {type: string}
            finish_reason: {type: string}
            retries: {type: integer}
            time_to_first_token_ms: {type: number}
            cost_usd: {$ref: "#/components/schemas/Cost"}
            reported_cost_usd: {type: string, description: "The emitter's own figure, which no total includes."}
            estimated: {type: boolean, description: "The emitter marked its usage as an estimate."}
            usage_in_later_call: {type: boolean, description: "The emitter gave only a total for several rounds, which the last of them holds."}
            gateway_cached: {type: boolean, description: "A gateway or a framework answered from its own cache, which costs nothing."}
            doubts: {$ref: "#/components/schemas/Doubts"}
            prompt_hash: {type: integer}
            tool_set: {type: string, description: "A hash of the tools that it offered."}
            summed: {type: boolean, description: "Its usage is that of several calls."}
            approximate: {$ref: "#/components/schemas/Fallbacks"}
            cost_lines: {type: array, items: {$ref: "#/components/schemas/CostLine"}, description: "Only in the detail of a turn, as is price_match."}
            price_match: {$ref: "#/components/schemas/PriceMatch"}
    Tool:
      allOf:
        - $ref: "#/components/schemas/Outcome"
        - type: object
          required: [name, mcp_transport]
          properties:
            name: {type: string}
            call_id: {type: string}
            mcp_server: {type: string}
            mcp_transport: {type: string}
            arguments_hash: {type: integer}
            masked_arguments: {type: array, items: {type: string}}
            sandbox_level: {type: string}
            requested: {type: boolean, description: "Only the messages show it. It has the span and start of the call that asked, and no duration. It is incomplete until a result is seen."}
            run_by_provider: {type: boolean}
            repeats: {type: integer, description: "The equal requests just before it in the call's history."}
    Step:
      description: A retrieval, an MCP protocol operation, a guardrail check or an agent's run.
      allOf:
        - $ref: "#/components/schemas/Outcome"
        - type: object
          required: [kind]
          properties:
            kind: {$ref: "#/components/schemas/Kind"}
            operation: {type: string}
            name: {type: string}
            server: {type: string, description: "The MCP server or the vector database."}
            transport: {type: string}
            outcome: {type: string}
            top_k: {type: integer}
            documents: {type: integer}
            similarity_threshold: {type: number}
            tool_set: {type: string, description: "A hash of the tools that a server listed."}
    Turn:
      allOf:
        - $ref: "#/components/schemas/Identity"
        - $ref: "#/components/schemas/Tokens"
        - type: object
          required: [trace_id, name, service, start, duration_ms, span_count, revision, status, model_calls, retries, tool_calls, has_rag, calls, tools, steps, scores, cost_usd, unpriced_calls]
          properties:
            trace_id: {type: string}
            name: {type: string}
            service: {type: string}
            start: {type: string, format: date-time}
            duration_ms: {type: number}
            span_count: {type: integer}
            revision: {type: integer}
            status: {$ref: "#/components/schemas/TurnStatus"}
            failure: {type: string, enum: [inside, no_answer], description: "Whether the turn went on after a span failed, or ended in the failure."}
            doubts: {$ref: "#/components/schemas/Doubts"}
            setup_only: {type: boolean, description: "The trace only prepares for turns, as an MCP handshake does. Lists and counts leave it out."}
            shared: {type: boolean, description: "The trace names several tenants."}
            provider: {type: string}
            model: {type: string}
            models: {type: array, items: {type: string}}
            finish_reason: {type: string}
            model_calls: {type: integer}
            retries: {type: integer}
            total_tokens: {type: integer}
            tool_calls: {type: integer}
            has_rag: {type: boolean}
            calls: {type: array, items: {$ref: "#/components/schemas/Call"}}
            tools: {type: array, items: {$ref: "#/components/schemas/Tool"}}
            steps: {type: array, items: {$ref: "#/components/schemas/Step"}}
            requested_tools: {type: array, items: {$ref: "#/components/schemas/Tool"}, description: "Those that no span shows. They are in none of the totals."}
            agent_runs: {type: array, items: {$ref: "#/components/schemas/Step"}, description: "The operation is call or handoff where another agent started the run."}
            error_causes:
              description: Up to 16 causes of failure, each with its first span.
              type: array
              items: {type: object, required: [id, span_id], properties: {id: {type: string}, span_id: {type: string}}}
            scores: {type: array, items: {$ref: "#/components/schemas/Score"}, description: "The turn's own, oldest first. Only a turn's detail and threads have their comments."}
            conversation_scores: {type: array, items: {$ref: "#/components/schemas/Score"}}
            scores_cut: {type: boolean, description: "Only the first 10,000 are kept."}
            judge_calls: {type: array, items: {$ref: "#/components/schemas/Call"}, description: "Made to score the turn, and in none of its totals."}
            judge_cost_usd: {type: string, description: "The cost of those that have a price."}
            experiment: {type: string}
            cases: {type: array, items: {$ref: "#/components/schemas/Case"}}
            labels: {type: object, additionalProperties: {type: string}}
            attributes:
              description: The values of each short attribute of the resources, the root span and the spans of agents.
              type: object
              additionalProperties: {type: array, items: {type: string}}
            fields:
              description: In a list, a stream or a detail, up to 16 values of each field that the turn has, as filters see them. Its cost, attributes and labels are members of their own.
              type: object
              additionalProperties: {type: array, items: {type: string}}
            attributes_cut: {type: boolean, description: "A bound left some attributes out."}
            masked: {type: object, additionalProperties: {type: integer}, description: "The spans in which masking found each kind of value."}
            cost_usd: {$ref: "#/components/schemas/Cost"}
            unpriced_calls: {type: integer}
            approximate_calls: {type: integer, description: "Priced calls whose cost rests on a fallback. Absent when there is none."}
            approximate_cost_usd: {type: string, description: "Their part of the cost."}
            approximate: {$ref: "#/components/schemas/Fallbacks"}
            reported_cost_usd: {type: string, description: "The sum of the emitters' own figures, where they gave any."}
            truncated: {type: boolean, description: "The lists of calls, tools, steps or spans hold only their earliest. Totals count all."}
            question: {type: string, description: "With preview: the opening of what the user asked, on one line of at most 200 characters."}
            answer: {type: string, description: "With preview: the opening of the last thing that the assistant said, likewise."}
            hits: {$ref: "#/components/schemas/Hits"}
            preview_cut: {type: boolean, description: "The turn has over 10,000 spans, or the page's previews had taken 3 s, so its content was not read."}
    Hits:
      description: With preview and a search, the text around the first hit of each searched text.
      type: array
      maxItems: 3
      items:
        type: object
        required: [where, text, marks]
        properties:
          where: {type: string, description: "The role of a message, a member such as name or body, or the key of an attribute."}
          text: {type: string, description: "One line of at most 200 characters, with an ellipsis where more was left out."}
          marks:
            description: The start and end of each hit in the text, in UTF-16 units, in order and without overlap.
            type: array
            items: {type: array, items: {type: integer}, minItems: 2, maxItems: 2}
    Score:
      type: object
      required: [name, time]
      properties:
        id: {type: string}
        name: {type: string}
        value: {type: number}
        label: {type: string}
        error_type: {type: string, description: "Why an evaluator gave neither a value nor a label."}
        comment: {type: string}
        source: {type: string, description: "Such as human, model or code."}
        author: {type: string}
        span_id: {type: string}
        time: {type: string, format: date-time}
    Datasets:
      type: object
      required: [datasets]
      properties:
        datasets:
          type: array
          items: {type: object, required: [name, cases], properties: {name: {type: string}, cases: {type: integer}}}
    DatasetCase:
      type: object
      required: [id, input]
      properties:
        id: {type: string}
        input: {type: string}
        expected: {type: string}
        trace_id: {type: string, description: "The turn that it came from."}
    DatasetCases:
      type: object
      required: [cases]
      properties:
        cases: {type: array, items: {$ref: "#/components/schemas/DatasetCase"}}
    CasesAdded:
      type: object
      required: [added, replaced, skipped, cut]
      properties:
        added: {type: integer}
        replaced: {type: integer, description: "Cases whose id the dataset had."}
        skipped: {type: integer, description: "Turns with no question."}
        cut: {type: integer, description: "Turns whose question ends in an ellipsis, as one that masking has shortened does."}
    CasesRemoved:
      type: object
      required: [removed]
      properties:
        removed: {type: integer}
    ScoreRequest:
      type: object
      description: It names trace_id, or else response_id, or else conversation_id, and has a name with a value, a label or both.
      properties:
        trace_id: {type: string}
        span_id: {type: string}
        response_id: {type: string}
        conversation_id: {type: string}
        tenant_id: {type: string, description: "Keeps a conversation's score from another tenant's conversation of the same id."}
        id: {type: string, description: "A later score with the same id and target takes this one's place."}
        name: {type: string}
        value: {oneOf: [{type: number}, {type: boolean}]}
        label: {type: string}
        error_type: {type: string}
        comment: {type: string}
        source: {type: string}
        author: {type: string, description: "A caller who has signed in is always the author."}
        time: {type: string, format: date-time}
        deleted: {type: boolean, description: "Takes back the score with this id."}
    ScoresAccepted:
      type: object
      required: [accepted]
      properties:
        accepted: {type: integer}
    Agreement:
      type: object
      required: [turns, agreed, incomparable, kappa, pairs, disagreements, sampled]
      properties:
        turns: {type: integer}
        agreed: {type: integer}
        incomparable: {type: integer, description: "Other turns, in which one gave only a number and the other only a label."}
        kappa: {type: [number, "null"], description: "Cohen's; null where both always said one thing."}
        pairs:
          type: array
          items: {type: object, required: [person, judge, turns], properties: {person: {type: string}, judge: {type: string}, turns: {type: integer}}}
        disagreements:
          description: The newest 100.
          type: array
          items: {type: object, required: [trace_id, person, judge], properties: {trace_id: {type: string}, person: {type: string}, judge: {type: string}}}
        sampled: {type: boolean, description: "Only the newest 20,000 turns were read."}
    Evaluator:
      type: object
      required: [name, check]
      properties:
        name: {type: string, description: "That of its scores too."}
        filter: {type: string}
        sample_rate: {type: number, description: "1 by default."}
        scope: {type: string, enum: [turn, conversation]}
        quiet_seconds: {type: number, description: "15 for a turn and 600 for a conversation by default."}
        paused: {type: boolean}
        check: {$ref: "#/components/schemas/EvaluatorCheck"}
        since: {type: string, format: date-time, description: "From when it scores new turns. The collector sets it."}
        history:
          type: object
          description: A run over history that has not ended. The collector sets it.
          required: [to, started]
          properties: {from: {type: string}, to: {type: string}, started: {type: string}}
    EvaluatorCheck:
      type: object
      required: [kind]
      properties:
        kind: {type: string, enum: [pattern, json, condition, tools, judge]}
        pattern: {type: string}
        absent: {type: boolean, description: "The answer must not match the pattern."}
        schema: {description: "A JSON Schema."}
        condition: {type: string}
        tools: {type: array, items: {type: string}}
        judge: {type: string}
        prompt: {type: string, description: "The name of a ready prompt, or a question."}
    EvaluatorStatus:
      type: object
      required: [definition, outcomes]
      properties:
        definition: {$ref: "#/components/schemas/Evaluator"}
        outcomes: {type: object, additionalProperties: {type: integer}, description: "Turns by `scored`, or by the reason why not."}
        failure: {type: string}
        progress:
          type: object
          required: [done, total]
          properties: {done: {type: integer}, total: {type: integer}, capped: {type: boolean}}
    Evaluators:
      type: object
      required: [evaluators, judges, ready_prompts]
      properties:
        evaluators: {type: array, items: {$ref: "#/components/schemas/EvaluatorStatus"}}
        judges:
          type: array
          items:
            type: object
            required: [name, model, max_usd_per_day, spent_today_usd, priced]
            properties:
              name: {type: string}
              model: {type: string}
              max_usd_per_day: {$ref: "#/components/schemas/Money"}
              spent_today_usd: {$ref: "#/components/schemas/Money"}
              priced: {type: boolean}
        judges_failure: {type: string}
        ready_prompts: {type: object, additionalProperties: {type: string}}
    Evaluation:
      type: object
      required: [trace_id, name, start]
      properties:
        trace_id: {type: string}
        name: {type: string, description: "The turn's."}
        start: {type: string, format: date-time}
        value: {type: number}
        label: {type: string}
        reason: {type: string, description: "Why there is no value."}
        comment: {type: string}
    Evaluations:
      type: object
      required: [results]
      properties:
        results: {type: array, items: {$ref: "#/components/schemas/Evaluation"}}
    HistoryRequest:
      type: object
      required: [name]
      properties:
        name: {type: string}
        from: {type: string}
        to: {type: string}
        action: {type: string, enum: [estimate, start, stop]}
    HistoryEstimate:
      type: object
      required: [subjects, cost_usd, days]
      properties:
        subjects: {type: integer, description: "The turns, or conversations, that have no score yet."}
        cost_usd: {type: [number, "null"], description: "A rough figure; null when the judge has no price."}
        days: {type: number, description: "The cost over the judge's cap for a day."}
    JudgeSpend:
      allOf:
        - $ref: "#/components/schemas/Tokens"
        - $ref: "#/components/schemas/Spend"
        - type: object
          required: [turns, model_calls]
          properties:
            turns: {type: integer}
            model_calls: {type: integer}
    Case:
      type: object
      required: [span_id, name]
      properties:
        span_id: {type: string}
        name: {type: string}
    Cases:
      type: object
      required: [cases]
      properties:
        cases:
          type: array
          items:
            allOf:
              - $ref: "#/components/schemas/Case"
              - {type: object, required: [turn], properties: {turn: {$ref: "#/components/schemas/Turn"}}}
    TurnPage:
      type: object
      required: [turns, next_cursor]
      properties:
        turns: {type: array, items: {$ref: "#/components/schemas/Turn"}}
        next_cursor: {type: string, description: "Empty at the end. A text search may give a short or empty page with a cursor."}
        cut_turns: {$ref: "#/components/schemas/CutTurns"}
    CutTurns:
      type: integer
      description: "Where a filter or grouping names an attribute: the turns that its other terms select, and of which a bound left attributes out. The answer may be wrong about those. Absent when there is none, and after a list's first page."
    TurnDetail:
      allOf:
        - $ref: "#/components/schemas/Turn"
        - type: object
          required: [spans, resources, runs]
          properties:
            spans: {type: array, items: {$ref: "#/components/schemas/Span"}, description: "By start time."}
            resources: {type: array, items: {$ref: "#/components/schemas/Attributes"}, description: "Indexed by a span's resource."}
            runs: {type: array, items: {$ref: "#/components/schemas/Run"}}
    Span:
      type: object
      required: [span_id, name, service, resource, scope, span_kind, start, offset_ms, duration_ms, status, counted, attributes, events]
      properties:
        span_id: {type: string}
        parent_span_id: {type: string}
        name: {type: string}
        service: {type: string}
        resource: {type: integer}
        scope: {$ref: "#/components/schemas/Scope"}
        span_kind: {type: string, enum: [unspecified, internal, server, client, producer, consumer]}
        start: {type: string, format: date-time}
        offset_ms: {type: number, description: "From the start of the turn."}
        duration_ms: {type: number}
        status: {$ref: "#/components/schemas/CallStatus"}
        status_message: {type: string}
        error_type: {type: string}
        kind: {$ref: "#/components/schemas/Kind"}
        counted: {type: boolean, description: "The span is in the turn's calls, tools or steps, where its tokens and cost are."}
        repeats: {type: string, description: "The counted span of the call that this span also describes."}
        reason: {type: string, description: "Why the span was counted or not."}
        judges: {type: boolean, description: "A judge's work, which is counted apart from the app's."}
        attributes: {$ref: "#/components/schemas/Attributes"}
        events: {type: array, items: {$ref: "#/components/schemas/SpanEvent"}}
        links: {type: array, items: {$ref: "#/components/schemas/SpanLink"}}
        content: {$ref: "#/components/schemas/SpanContent"}
    Scope:
      type: object
      required: [name]
      properties:
        name: {type: string}
        version: {type: string}
        attributes: {$ref: "#/components/schemas/Attributes"}
    SpanEvent:
      type: object
      required: [name, time, attributes]
      properties:
        name: {type: string}
        time: {type: string, format: date-time}
        attributes: {$ref: "#/components/schemas/Attributes"}
    SpanLink:
      type: object
      required: [trace_id, span_id, attributes]
      properties:
        trace_id: {type: string}
        span_id: {type: string}
        attributes: {$ref: "#/components/schemas/Attributes"}
    SpanContent:
      description: What a span, its events and its log records carry, whatever their dialect.
      type: object
      properties:
        input: {type: array, items: {$ref: "#/components/schemas/Message"}}
        output: {type: array, items: {$ref: "#/components/schemas/Message"}}
        arguments: {type: string, description: "Of a tool call."}
        result: {type: string, description: "Of a tool call."}
        query: {type: string, description: "Of a retrieval."}
        documents: {type: array, items: {$ref: "#/components/schemas/Document"}}
    Document:
      type: object
      properties:
        id: {type: string}
        content: {type: string}
        score: {type: number}
        metadata: {type: string}
    Message:
      type: object
      required: [role]
      properties:
        role: {type: string, enum: [system, user, assistant, tool]}
        text: {type: string}
        reasoning: {type: string}
        tool_calls: {type: array, items: {$ref: "#/components/schemas/ToolRequest"}}
        tool_call_id: {type: string, description: "Of a tool's result."}
        tool_name: {type: string, description: "Of a tool's result."}
        attachments: {type: array, items: {type: string}, description: "The kinds of the parts that are not text, such as image."}
        omitted: {type: boolean, description: "The content was dropped or not captured."}
    ToolRequest:
      type: object
      required: [name]
      properties:
        id: {type: string}
        name: {type: string}
        arguments: {type: string}
    Run:
      description: An agent span and all beneath it.
      allOf:
        - $ref: "#/components/schemas/Tokens"
        - type: object
          required: [span_id, name, start, duration_ms, status, model_calls, tool_calls, cost_usd, unpriced_calls]
          properties:
            span_id: {type: string}
            name: {type: string}
            run_id: {type: string}
            parent_span_id: {type: string, description: "The span of the run that holds this one; its totals include this one's."}
            start: {type: string, format: date-time}
            duration_ms: {type: number}
            status: {$ref: "#/components/schemas/CallStatus"}
            model_calls: {type: integer}
            tool_calls: {type: integer}
            total_tokens: {type: integer}
            cost_usd: {$ref: "#/components/schemas/Cost"}
            unpriced_calls: {type: integer}
            approximate_calls: {type: integer, description: "Priced calls whose cost rests on a fallback. Absent when there is none."}
            approximate_cost_usd: {type: string, description: "Their part of the cost."}
            approximate: {$ref: "#/components/schemas/Fallbacks"}
            iterations: {type: integer}
            decisions: {type: array, items: {$ref: "#/components/schemas/Decision"}}
            prompt_budget: {$ref: "#/components/schemas/PromptBudget"}
    Decision:
      type: object
      required: [span_id, time, decision]
      properties:
        span_id: {type: string}
        time: {type: string, format: date-time}
        iteration: {type: integer}
        decision: {type: string}
        rationale: {type: string}
    PromptBudget:
      type: object
      properties:
        budget_tokens: {type: integer}
        used_tokens: {type: integer}
        truncated: {type: boolean}
    Questions:
      type: object
      required: [questions]
      properties:
        questions: {type: object, additionalProperties: {type: string}, description: "By trace id, on one line of at most 200 characters. A turn without one is left out."}
    Thread:
      type: object
      required: [turns, next_cursor]
      properties:
        turns: {type: array, items: {$ref: "#/components/schemas/ThreadTurn"}, description: "Oldest first."}
        next_cursor: {type: string, description: "Leads to earlier turns; empty at the first."}
    ThreadTurn:
      type: object
      required: [turn, messages]
      properties:
        turn: {$ref: "#/components/schemas/Turn"}
        messages: {type: array, items: {$ref: "#/components/schemas/ThreadMessage"}}
    ThreadMessage:
      allOf:
        - $ref: "#/components/schemas/Message"
        - type: object
          required: [time]
          properties:
            span_id: {type: string, description: "The call or tool call in the turn that the message belongs to."}
            time: {type: string, format: date-time}
            history: {type: boolean, description: "Sent as context, and from no turn that is shown."}
    Spend:
      type: object
      required: [cost_usd, input_cost_usd, cache_read_cost_usd, cache_write_cost_usd, output_cost_usd, request_cost_usd, cache_savings_usd, dearest_call_usd, priced_calls, paid_calls, unpriced_calls, paid_share]
      properties:
        cost_usd: {$ref: "#/components/schemas/Cost"}
        input_cost_usd: {$ref: "#/components/schemas/Cost", description: "Of input that no cache served or stored."}
        cache_read_cost_usd: {$ref: "#/components/schemas/Cost"}
        cache_write_cost_usd: {$ref: "#/components/schemas/Cost"}
        output_cost_usd: {$ref: "#/components/schemas/Cost"}
        request_cost_usd: {$ref: "#/components/schemas/Cost"}
        cache_savings_usd: {$ref: "#/components/schemas/Cost", description: "What the calls would have cost more without caching; negative when writes outweigh reads."}
        dearest_call_usd: {$ref: "#/components/schemas/Cost"}
        priced_calls: {type: integer}
        paid_calls: {type: integer, description: "Priced calls that cost more than nothing."}
        unpriced_calls: {type: integer}
        paid_share: {type: [number, "null"], description: "Paid calls over model calls."}
        approximate_calls: {type: integer, description: "Priced calls whose cost rests on a fallback. Absent when there is none."}
        approximate_cost_usd: {type: string, description: "Their part of the cost."}
        approximate: {$ref: "#/components/schemas/Fallbacks"}
    Fallbacks:
      type: array
      description: Why a cost is approximate.
      items:
        type: object
        required: [name, sentence]
        properties:
          name: {type: string, enum: [requested_model, tier_not_listed, unit_not_listed, summed_calls, unknown_seller]}
          sentence: {type: string}
    Billing:
      type: object
      properties:
        units: {type: object, additionalProperties: {type: integer}, description: "Quantities beyond the token counts, such as input_audio_tokens or web_searches."}
        requested_model: {type: string, description: "Set where another model served."}
        host: {type: string}
        region: {type: string}
        billed_cost_usd: {type: string, description: "What a gateway says that it billed, which is then the cost."}
    CostLine:
      type: object
      required: [unit, quantity, rate, per, cost_usd, source]
      properties:
        unit: {type: string}
        quantity: {type: integer, description: "Less the units within it, which have their own lines."}
        rate: {type: string, description: "USD for `per` of the unit."}
        per: {type: integer}
        cost_usd: {type: string}
        source: {type: string, enum: [catalogue, override, gateway]}
        not_listed: {type: boolean, description: "The unit has no rate, so it pays that of text or nothing."}
    UsageTotals:
      allOf:
        - $ref: "#/components/schemas/Tokens"
        - $ref: "#/components/schemas/Spend"
        - type: object
          required: [turns, model_calls, tool_calls, estimated_calls, doubts]
          properties:
            turns: {type: integer}
            model_calls: {type: integer}
            tool_calls: {type: integer}
            total_tokens: {type: integer}
            estimated_calls: {type: integer}
            doubts: {type: object, additionalProperties: {type: integer}, description: "How many of the turns have each doubt."}
    UsageGroup:
      allOf:
        - $ref: "#/components/schemas/UsageTotals"
        - type: object
          required: [key, keys]
          properties:
            key: {type: string, description: "The values of keys, joined by a slash."}
            keys: {type: array, items: {type: string}, description: "A value for each of group_by; empty where there is none."}
    UsageSummary:
      description: A turn that called two models is in the turns of both groups. Grouped by a dimension of calls, groups have no tool calls.
      allOf:
        - $ref: "#/components/schemas/UsageTotals"
        - type: object
          required: [group_by, groups, group_count]
          properties:
            group_by: {type: array, items: {type: string}}
            groups: {type: array, items: {$ref: "#/components/schemas/UsageGroup"}, description: "Dearest first, or by day."}
            cut_turns: {$ref: "#/components/schemas/CutTurns"}
            group_count: {type: integer}
            other: {$ref: "#/components/schemas/UsageTotals", description: "The tokens, calls and cost of the groups past the limit."}
    Totals:
      allOf:
        - $ref: "#/components/schemas/UsageTotals"
        - type: object
          required: [count, errors, duration_sum_ms, duration_max_ms, max_tool_calls, first_token_count, first_token_sum_ms, first_token_max_ms, top_k_count, top_k_sum, documents_count, documents_sum]
          properties:
            count: {type: integer, description: "Rows of the source."}
            errors: {type: integer, description: "Rows of the source."}
            conversations: {type: integer}
            first: {type: string, format: date-time, description: "The earliest and latest start of a turn."}
            last: {type: string, format: date-time, description: "The earliest and latest start of a turn."}
            duration_sum_ms: {type: number}
            duration_max_ms: {type: number}
            p50_ms: {type: number}
            p95_ms: {type: number}
            p99_ms: {type: number}
            max_tool_calls: {type: integer, description: "The most in one turn."}
            first_token_count: {type: integer, description: "Calls that reported a time to first token."}
            first_token_sum_ms: {type: number}
            first_token_max_ms: {type: number}
            top_k_count: {type: integer}
            top_k_sum: {type: integer}
            documents_count: {type: integer}
            scored_turns: {type: integer, description: "With score: the turns that have a value of it."}
            score_mean: {type: number, description: "The mean of those turns, each with the mean of its own values."}
            documents_sum: {type: integer}
    Group:
      allOf:
        - $ref: "#/components/schemas/Totals"
        - type: object
          required: [keys]
          properties:
            keys: {type: array, items: {type: string}, description: "A value for each of group_by; empty where there is none."}
            time: {type: string, format: date-time, description: "The start of the bucket."}
    QueryResult:
      type: object
      required: [total, groups, group_count]
      properties:
        total: {$ref: "#/components/schemas/Totals"}
        groups: {type: array, items: {$ref: "#/components/schemas/Group"}}
        group_count: {type: integer, description: "Before limit."}
        cut_turns: {$ref: "#/components/schemas/CutTurns"}
    UsageRow:
      allOf:
        - $ref: "#/components/schemas/Call"
        - $ref: "#/components/schemas/Identity"
        - type: object
          required: [trace_id, service]
          properties:
            trace_id: {type: string}
            service: {type: string}
            total_tokens: {type: integer}
    UsagePage:
      type: object
      required: [calls, next_cursor]
      properties:
        calls: {type: array, items: {$ref: "#/components/schemas/UsageRow"}}
        next_cursor: {type: string}
    Comparison:
      type: object
      required: [a, b, measures]
      properties:
        a: {$ref: "#/components/schemas/ComparedSide"}
        b: {$ref: "#/components/schemas/ComparedSide"}
        measures: {type: array, items: {$ref: "#/components/schemas/ComparedMeasure"}}
        cut_turns: {$ref: "#/components/schemas/CutTurns"}
    ComparedSide:
      type: object
      required: [turns]
      properties:
        turns: {type: integer, description: "The ended turns that were read."}
        running_turns: {type: integer, description: "Left out, since they have no outcome yet."}
        sampled_from: {type: integer, description: "The number of all selected turns, where only a sample was read."}
    ComparedMeasure:
      type: object
      required: [name, a, b, difference, low, high, verdict, a_turns, b_turns]
      properties:
        name: {type: string}
        a: {type: [number, "null"], description: "The mean for a turn."}
        b: {type: [number, "null"]}
        difference: {type: [number, "null"], description: "b less a."}
        low: {type: [number, "null"], description: "With high, bounds the difference at 95%. Null for too few turns."}
        high: {type: [number, "null"]}
        verdict: {type: string, enum: [better, worse, unclear]}
        reason: {type: string, description: "Why there is no interval, or why it was not believed."}
        a_turns: {type: integer}
        b_turns: {type: integer}
        a_unknown_turns: {type: integer, description: "Turns left out for an unknown value."}
        more_is_better: {type: boolean, description: "Set for most scores."}
        flipped:
          description: The first 100 test cases that both sides have and in which a score changed, those that lost most first.
          type: array
          items: {type: object, required: [case, a, b], properties: {case: {type: string}, a: {type: number}, b: {type: number}}}
        flipped_count: {type: integer}
        b_unknown_turns: {type: integer}
        approximate: {type: boolean, description: "Some values rest on a guess."}
    Prompts:
      type: object
      required: [prompts, versions]
      properties:
        prompts: {type: array, items: {$ref: "#/components/schemas/Prompt"}}
        versions: {type: integer, description: "The number of versions in the turns that were read, listed or not."}
    Prompt:
      type: object
      required: [version, template, trace_id, turns]
      properties:
        version: {type: string, description: "The derived version."}
        template: {type: string, description: "The masked text, with {…} for each date and id."}
        cut: {type: boolean, description: "Only the start is known."}
        trace_id: {type: string, description: "The newest turn that has it."}
        turns: {type: integer}
    Agents:
      type: object
      required: [agents, agent_count, links, link_count]
      properties:
        agents: {type: array, items: {$ref: "#/components/schemas/Agent"}, description: "Most runs first."}
        agent_count: {type: integer}
        links: {type: array, items: {$ref: "#/components/schemas/AgentLink"}, description: "The commonest first."}
        link_count: {type: integer}
    Agent:
      type: object
      description: Calls, tokens and cost are the agent's own, without those of the agents that it started.
      required: [name, runs, failed_runs, model_calls, tool_calls, failed_calls, cost_usd, unpriced_calls]
      properties:
        name: {type: string}
        runs: {type: integer}
        failed_runs: {type: integer}
        p50_ms: {type: number}
        p95_ms: {type: number}
        model_calls: {type: integer}
        tool_calls: {type: integer}
        failed_calls: {type: integer, description: "Of models and of tools."}
        total_tokens: {type: integer}
        cost_usd: {$ref: "#/components/schemas/Cost"}
        unpriced_calls: {type: integer}
        approximate_calls: {type: integer}
        approximate_cost_usd: {type: string}
        approximate: {$ref: "#/components/schemas/Fallbacks"}
        scores: {type: object, additionalProperties: {type: number}, description: "The means of the 4 commonest scores, over the turns that it took part in."}
    AgentLink:
      type: object
      required: [from, to, kind, count, errors]
      properties:
        from: {type: string, description: "An agent."}
        to: {type: string, description: "An agent or a tool."}
        kind: {type: string, enum: [call, handoff, tool, requested]}
        count: {type: integer}
        errors: {type: integer}
    Causes:
      type: object
      required: [causes, cause_count]
      properties:
        causes: {type: array, items: {$ref: "#/components/schemas/Cause"}}
        cause_count: {type: integer}
        trend_from: {type: string, format: date-time}
        trend_step_ms: {type: integer}
    Cause:
      type: object
      required: [id, turns, first_seen, last_seen, trend]
      properties:
        id: {type: string, description: "The value of the field error_cause."}
        turns: {type: integer}
        first_seen: {type: string, format: date-time, description: "In all history, unless the filter searches text."}
        last_seen: {type: string, format: date-time}
        trend: {type: array, items: {type: integer}, description: "Turns in each step of the window."}
        trace_id: {type: string, description: "The newest turn that has it."}
        span_id: {type: string}
        span_name: {type: string}
        error_type: {type: string}
        text: {type: string, description: "Masked, with {…} for each id and number. It is content: an analyst gets none, and it expires."}
    ToolHistories:
      type: object
      required: [tools, tool_count]
      properties:
        tools: {type: array, items: {$ref: "#/components/schemas/ToolHistory"}, description: "The one that changed last comes first."}
        tool_count: {type: integer}
        truncated: {type: boolean, description: "Only the 200 newest sets of tools were read."}
    ToolHistory:
      type: object
      required: [name, service, listed, versions, version_count]
      properties:
        name: {type: string}
        service: {type: string}
        mcp_server: {type: string}
        listed: {type: boolean, description: "The versions are from tools/list, and not from model calls."}
        versions: {type: array, items: {$ref: "#/components/schemas/ToolVersion"}, description: "The last 10, oldest first."}
        version_count: {type: integer}
    ToolVersion:
      type: object
      required: [version, first_seen, last_seen, trace_id]
      properties:
        version: {type: string}
        first_seen: {type: string, format: date-time}
        last_seen: {type: string, format: date-time}
        trace_id: {type: string, description: "The newest turn that has it."}
        calls: {type: integer, description: "Tool calls, and requests that have no span."}
        errors: {type: integer}
        description: {type: string, description: "Content, as the schema is: an analyst gets neither."}
        schema: {type: string, description: "JSON."}
        cut: {type: boolean, description: "The text is missing, or masking or a bound changed it."}
    Load:
      type: object
      description: Some tokens of input, and what they cost.
      required: [tokens, cost_usd]
      properties:
        tokens: {type: integer}
        cost_usd: {$ref: "#/components/schemas/Cost"}
        unpriced: {type: boolean, description: "Some of the calls have no price for their input, and add nothing to the cost."}
    ContextPart:
      allOf:
        - $ref: "#/components/schemas/Load"
        - type: object
          required: [part]
          properties:
            part: {type: string, enum: [tool_definitions, system, unseen, history, tool_results, documents, attachments, new_message, embedded]}
            tool: {type: string}
            mcp_server: {type: string}
    ToolFigures:
      type: object
      required: [name, definitions, results, offers, tool_calls, unused]
      properties:
        name: {type: string, description: "Empty for the tools of no known server, and for results that no message ties to a tool."}
        definitions: {$ref: "#/components/schemas/Load"}
        results: {$ref: "#/components/schemas/Load", description: "In every call that carried them."}
        offers: {type: integer, description: "The model calls that offered the tool; of a server, the most of any of its tools."}
        tool_calls: {type: integer}
        unused: {type: boolean, description: "It was offered, and neither a call nor a result of it was seen."}
    ServerFigures:
      allOf:
        - $ref: "#/components/schemas/ToolFigures"
        - type: object
          required: [offered_tools, unused_tools, tools]
          properties:
            offered_tools: {type: integer}
            unused_tools: {type: integer}
            tools: {type: array, items: {$ref: "#/components/schemas/ToolFigures"}}
    ContextTotals:
      type: object
      required: [input, parts, servers]
      properties:
        input: {$ref: "#/components/schemas/Load"}
        parts: {type: array, items: {$ref: "#/components/schemas/ContextPart"}, description: "They add up to the input."}
        servers: {type: array, items: {$ref: "#/components/schemas/ServerFigures"}, description: "The most expensive first. Terms about mcp_server only choose among these."}
        truncated: {type: boolean}
    CallContext:
      type: object
      required: [span_id, input_tokens, parts]
      properties:
        span_id: {type: string}
        model: {type: string}
        agent: {type: string}
        input_tokens: {type: integer}
        cache_read_tokens: {type: integer}
        context_window: {type: integer, description: "From the price catalogue."}
        parts: {type: array, items: {$ref: "#/components/schemas/ContextPart"}, description: "They add up to the input."}
        cache_break: {$ref: "#/components/schemas/CacheBreak"}
    CacheBreak:
      type: object
      required: [cause, detail, mend, tokens, lost_usd]
      properties:
        cause: {type: string, enum: [model_changed, tools_changed, tools_reordered, time_in_system_prompt, system_prompt_changed, history_rewritten, pause, unknown]}
        detail: {type: string}
        mend: {type: string}
        tokens: {type: integer, description: "Those that could have been read from the cache, and were not."}
        lost_usd: {$ref: "#/components/schemas/Cost"}
    TurnContext:
      type: object
      required: [calls]
      properties:
        calls: {type: array, items: {$ref: "#/components/schemas/CallContext"}, description: "Those that write a reply and report their input."}
        next_offset: {type: integer}
    WhatIf:
      type: object
      required: [target_model, actual, hypothetical, difference_usd, model_calls, models]
      properties:
        target_model: {type: string}
        target_provider: {type: string}
        actual: {$ref: "#/components/schemas/Spend"}
        hypothetical: {$ref: "#/components/schemas/Spend"}
        difference_usd: {$ref: "#/components/schemas/Cost", description: "Hypothetical less actual, over the models that have a price of their own."}
        model_calls: {type: integer}
        models: {type: array, items: {$ref: "#/components/schemas/WhatIfModel"}}
    WhatIfModel:
      type: object
      required: [provider, model, model_calls, cost_usd, hypothetical_cost_usd]
      properties:
        provider: {type: string}
        model: {type: string}
        model_calls: {type: integer}
        cost_usd: {$ref: "#/components/schemas/Cost"}
        hypothetical_cost_usd: {$ref: "#/components/schemas/Cost"}
    QuoteRequest:
      allOf:
        - $ref: "#/components/schemas/Billing"
        - $ref: "#/components/schemas/Tokens"
        - type: object
          required: [model]
          properties:
            provider: {type: string}
            model: {type: string}
            service_tier: {type: string}
            time: {type: string, format: date-time, description: "Now by default."}
    Rates:
      type: object
      properties:
        input_per_million: {$ref: "#/components/schemas/Decimal"}
        output_per_million: {$ref: "#/components/schemas/Decimal"}
        cache_read_per_million: {$ref: "#/components/schemas/Decimal"}
        cache_write_per_million: {$ref: "#/components/schemas/Decimal"}
        per_request: {$ref: "#/components/schemas/Decimal"}
    Quote:
      allOf:
        - $ref: "#/components/schemas/Spend"
        - type: object
          properties:
            match: {$ref: "#/components/schemas/PriceMatch"}
            cost_lines: {type: array, items: {$ref: "#/components/schemas/CostLine"}}
            rates: {$ref: "#/components/schemas/Rates"}
    PriceMatch:
      type: object
      required: [source, model]
      properties:
        source: {type: string, enum: [catalogue, override, gateway]}
        provider: {type: string}
        model: {type: string}
        service_tier: {type: string, description: "Set when the tier's own rates apply."}
        surcharge_percent: {type: string}
        discount_percent: {type: string}
    Override:
      allOf:
        - $ref: "#/components/schemas/Rates"
        - type: object
          required: [model]
          properties:
            model: {type: string}
            provider: {type: string, description: "Any provider when absent."}
            from: {type: string, description: "A date, from 00:00 UTC; all time when absent."}
            alias_of: {type: string, description: "Prices the model as this one, in place of rates."}
            alias_provider: {type: string}
            service_tier: {type: string, description: "Any tier when absent."}
            host: {type: string, description: "Any host when absent."}
            unit_rates: {type: object, additionalProperties: {type: string}, description: "Rates of other units by name. Alone, they leave the other rates as they are."}
            discount_percent: {type: string, description: "Lowers list prices, in place of rates."}
            read_only: {type: boolean, description: "Set in the collector's config, and so not removable here."}
    Overrides:
      type: object
      required: [overrides]
      properties:
        overrides: {type: array, items: {$ref: "#/components/schemas/Override"}}
    Catalogue:
      type: object
      required: [version, date, model_count, models]
      properties:
        version: {type: string}
        date: {type: string}
        model_count: {type: integer}
        models: {type: array, items: {$ref: "#/components/schemas/CatalogueModel"}}
        units:
          type: array
          description: The units that an override's unit_rates can name, each with the quantity that a rate is for.
          items: {type: object, required: [name, per], properties: {name: {type: string}, per: {type: integer}}}
    CatalogueModel:
      type: object
      required: [provider, model]
      properties:
        provider: {type: string}
        model: {type: string}
        rates: {$ref: "#/components/schemas/Rates"}
    CatalogueInfo:
      type: object
      required: [origin, version, model_count]
      properties:
        origin: {type: string, enum: [built_in, catalogue_file, update]}
        version: {type: string, description: "Its own version, or else the name of its file."}
        date: {type: string, description: "The date of its prices. Absent when it states none."}
        updated: {type: string, format: date-time, description: "When the update was applied."}
        sha256: {type: string, description: "The hash of the update's file."}
        model_count: {type: integer}
    CatalogueChange:
      type: object
      required: [applied, before, after, added, changed, removed, models]
      properties:
        applied: {type: boolean}
        before: {$ref: "#/components/schemas/CatalogueInfo"}
        after: {$ref: "#/components/schemas/CatalogueInfo"}
        added: {type: integer}
        changed: {type: integer}
        removed: {type: integer}
        models: {type: array, items: {$ref: "#/components/schemas/ModelChange"}, description: "Up to 500 of each kind."}
        effect: {$ref: "#/components/schemas/CatalogueEffect"}
    ModelChange:
      type: object
      required: [change, provider, model]
      properties:
        change: {type: string, enum: [added, changed, removed]}
        provider: {type: string}
        model: {type: string}
        before: {$ref: "#/components/schemas/Rates"}
        after: {$ref: "#/components/schemas/Rates"}
    CatalogueEffect:
      type: object
      description: The calls of the last days, priced by each catalogue.
      required: [days, cost_usd_before, cost_usd_after, unpriced_calls_before, unpriced_calls_after]
      properties:
        days: {type: integer}
        cost_usd_before: {type: string}
        cost_usd_after: {type: string}
        unpriced_calls_before: {type: integer}
        unpriced_calls_after: {type: integer}
    BillFiles:
      type: object
      required: [files]
      properties:
        files:
          type: array
          items:
            type: object
            required: [content]
            properties:
              name: {type: string}
              content: {type: string, description: "The file, plain or packed with gzip, in base64."}
    Reconciliation:
      type: object
      required: [formats, first_day, last_day, tz, total, causes, offers, models, days, notes]
      properties:
        provider: {type: string}
        formats: {type: array, items: {type: string}, description: "What the files were read as."}
        first_day: {type: string}
        last_day: {type: string}
        tz: {type: string}
        total: {$ref: "#/components/schemas/ReconciledRow"}
        causes: {type: array, items: {$ref: "#/components/schemas/DifferenceCause"}, description: "Largest first."}
        offers: {type: array, items: {$ref: "#/components/schemas/OfferedOverride"}}
        models: {type: array, items: {$ref: "#/components/schemas/ReconciledRow"}}
        days: {type: array, items: {$ref: "#/components/schemas/ReconciledRow"}, description: "Up to 10,000."}
        notes: {type: array, items: {type: string}}
    ReconciledRow:
      type: object
      required: [ours_usd, our_tokens, our_calls, unpriced_calls, approximate_calls, parts]
      properties:
        day: {type: string}
        model: {type: string}
        billed_usd: {type: string, description: "Absent for an export of usage alone."}
        ours_usd: {type: string}
        difference_usd: {type: string, description: "Billed less ours."}
        billed_tokens: {type: integer}
        our_tokens: {type: integer}
        our_calls: {type: integer}
        unpriced_calls: {type: integer}
        approximate_calls: {type: integer}
        parts: {type: array, items: {$ref: "#/components/schemas/DifferencePart"}, description: "They add up to the difference."}
    DifferencePart:
      type: object
      required: [cause, usd]
      properties:
        cause:
          type: string
          enum: [unseen_traffic, wrong_rate, not_billed, unpriced, other_charge, before_history, cannot_tell, rounding]
        usd: {type: string}
        inferred: {type: boolean, description: "It rests on a pattern in the amounts, and not on counts of tokens."}
    DifferenceCause:
      allOf:
        - $ref: "#/components/schemas/DifferencePart"
        - type: object
          required: [label, advice, models]
          properties:
            label: {type: string}
            advice: {type: string}
            models: {type: array, items: {type: string}, description: "The five with the largest shares."}
    OfferedOverride:
      type: object
      required: [override, reason]
      properties:
        override: {$ref: "#/components/schemas/Override"}
        reason: {type: string}
    UnpricedModels:
      type: object
      required: [models, approximate]
      properties:
        models: {type: array, items: {$ref: "#/components/schemas/UnpricedModel"}}
        approximate:
          type: array
          items:
            type: object
            required: [provider, model, approximate_calls, approximate_cost_usd, approximate]
            properties:
              provider: {type: string}
              model: {type: string}
              approximate_calls: {type: integer}
              approximate_cost_usd: {type: string}
              approximate: {$ref: "#/components/schemas/Fallbacks"}
    UnpricedModel:
      allOf:
        - $ref: "#/components/schemas/Tokens"
        - type: object
          required: [provider, model, unpriced_calls, reason, last]
          properties:
            provider: {type: string}
            model: {type: string}
            unpriced_calls: {type: integer}
            reason: {type: string, enum: [no_price, no_usage], description: "no_usage means that the model has a price but calls reported no tokens."}
            last: {type: string, format: date-time}
    Currency:
      type: object
      required: [code, symbol, rate, default]
      properties:
        code: {type: string}
        symbol: {type: string}
        name: {type: string}
        rate: {$ref: "#/components/schemas/Decimal", description: "Units for one USD."}
        default: {type: boolean, description: "The rate is the built-in one of rates_date."}
    Currencies:
      type: object
      required: [active, rates_date, currencies]
      properties:
        active: {type: string}
        rates_date: {type: string}
        currencies: {type: array, items: {$ref: "#/components/schemas/Currency"}}
    CurrencyChange:
      type: object
      required: [code, rate]
      properties:
        code: {type: string}
        name: {type: string}
        symbol: {type: string}
        rate: {$ref: "#/components/schemas/Decimal"}
    CurrencyChoice:
      type: object
      required: [code]
      properties:
        code: {type: string}
    LogRecord:
      type: object
      required: [time, level, service, body, attributes]
      properties:
        time: {type: string, format: date-time}
        level: {$ref: "#/components/schemas/Level"}
        service: {type: string}
        logger: {type: string}
        event_name: {type: string}
        body: {type: string}
        trace_id: {type: string, description: "From the record, its attributes or its body."}
        span_id: {type: string, description: "From the record, its attributes or its body."}
        conversation_id: {type: string, description: "From the record, its attributes or its body."}
        session_id: {type: string, description: "From the record, its attributes or its body."}
        user_id: {type: string, description: "From the record, its attributes or its body."}
        user_message_id: {type: string, description: "From the record, its attributes or its body."}
        attributes: {$ref: "#/components/schemas/Attributes"}
        truncated: {type: boolean, description: "The body or the attributes were too large to show whole. An export has all."}
        hits: {$ref: "#/components/schemas/Hits"}
    LogPage:
      type: object
      required: [logs, next_cursor]
      properties:
        logs: {type: array, items: {$ref: "#/components/schemas/LogRecord"}}
        next_cursor: {type: string}
    LevelCounts:
      type: object
      required: [trace, debug, info, warn, error, fatal]
      properties:
        trace: {type: integer}
        debug: {type: integer}
        info: {type: integer}
        warn: {type: integer}
        error: {type: integer}
        fatal: {type: integer}
    LogBucket:
      allOf:
        - $ref: "#/components/schemas/LevelCounts"
        - type: object
          required: [time]
          properties:
            time: {type: string, format: date-time}
    LogSummary:
      type: object
      required: [total, buckets, truncated]
      properties:
        total: {$ref: "#/components/schemas/LevelCounts"}
        buckets: {type: array, items: {$ref: "#/components/schemas/LogBucket"}}
        truncated: {type: boolean, description: "Only the newest records were counted."}
    Metric:
      type: object
      required: [name, unit, description, type, services, attributes, last]
      properties:
        name: {type: string}
        unit: {type: string}
        description: {type: string}
        type: {type: string, enum: [gauge, counter, histogram], description: "A sum that can fall is a gauge, and a summary is a histogram without percentiles."}
        services: {type: array, items: {type: string}}
        attributes: {type: array, items: {type: string}}
        last: {type: string, format: date-time}
    MetricList:
      type: object
      required: [metrics, self, truncated]
      properties:
        metrics: {type: array, items: {$ref: "#/components/schemas/Metric"}}
        self: {type: string, description: "The service name of the collector's own process."}
        truncated: {type: boolean, description: "Series past the bound were left out, or older history is still being read."}
    Measures:
      type: object
      properties:
        value: {type: number, description: "The last level of a gauge, or the last running total of a cumulative counter."}
        min: {type: number, description: "Of a gauge's levels, or of a histogram's samples."}
        max: {type: number, description: "Of a gauge's levels, or of a histogram's samples."}
        mean: {type: number, description: "Of a gauge's levels, or of a histogram's samples."}
        increase: {type: number, description: "Of a counter, across resets."}
        rate: {type: number, description: "The increase of a counter, or the samples of a histogram, a second."}
        count: {type: number, description: "Of a histogram's samples."}
        sum: {type: number, description: "Of a histogram's samples."}
        p50: {type: number, description: "Of a histogram's samples."}
        p95: {type: number, description: "Of a histogram's samples."}
        p99: {type: number, description: "Of a histogram's samples."}
    Point:
      allOf:
        - $ref: "#/components/schemas/Measures"
        - type: object
          required: [time]
          properties:
            time: {type: string, format: date-time}
    Series:
      type: object
      required: [labels, summary, points]
      properties:
        labels: {type: object, additionalProperties: {type: string}}
        summary: {$ref: "#/components/schemas/Measures", description: "Of the whole window."}
        points: {type: array, items: {$ref: "#/components/schemas/Point"}}
    SeriesResult:
      type: object
      required: [name, unit, bucket_seconds, series, series_count, truncated]
      properties:
        name: {type: string}
        unit: {type: string}
        type: {type: string, enum: [gauge, counter, histogram], description: "Absent when the window has no such metric."}
        bucket_seconds: {type: integer}
        series: {type: array, items: {$ref: "#/components/schemas/Series"}}
        series_count: {type: integer, description: "Before limit."}
        truncated: {type: boolean}
    Finding:
      type: object
      required: [id, kind, severity, title, detail, first_seen, last_seen, count, trace_ids]
      properties:
        id: {type: string}
        kind: {type: string, description: "One of tool_loop, secret_to_mcp, cost_outlier, mcp_failing, budget, cache_miss, cache_break, unused_server, oversized_result, context_full, tool_changed and rule."}
        rule: {type: string, description: "The name of the rule that raised it."}
        severity: {$ref: "#/components/schemas/Severity"}
        title: {type: string}
        detail: {type: string}
        service: {type: string}
        tenant_id: {type: string}
        user_id: {type: string}
        first_seen: {type: string, format: date-time}
        last_seen: {type: string, format: date-time}
        count: {type: integer}
        trace_ids: {type: array, items: {type: string}, description: "Up to 20 turns that show it."}
        cost_usd: {$ref: "#/components/schemas/Money", description: "The money at stake."}
    Findings:
      type: object
      required: [findings]
      properties:
        findings: {type: array, items: {$ref: "#/components/schemas/Finding"}}
    ReplayRequest:
      type: object
      required: [condition]
      properties:
        condition: {type: string, description: "An OTTL condition."}
    Replay:
      type: object
      required: [scanned, matched, failed, turns, truncated]
      properties:
        scanned: {type: integer}
        matched: {type: integer}
        failed: {type: integer, description: "Turns on which the condition could not be evaluated."}
        failure: {type: string, description: "The first reason for that."}
        turns: {type: array, items: {$ref: "#/components/schemas/Turn"}, description: "The newest matches."}
        truncated: {type: boolean}
    ErasureRequest:
      type: object
      required: [filter]
      properties:
        filter: {type: string, description: "In the filter syntax. It may not be empty."}
        from: {type: string}
        to: {type: string}
        tz: {type: string}
        confirm: {type: boolean, description: "Without it nothing is erased."}
    Erasure:
      type: object
      required: [erased, turns, spans, running_turns, shared_turns, newest]
      properties:
        erased: {type: boolean}
        turns: {type: integer}
        spans: {type: integer}
        running_turns: {type: integer, description: "Their later spans would be stored anew."}
        shared_turns: {type: integer, description: "Traces with calls of several users or tenants, which go whole."}
        cut_turns: {$ref: "#/components/schemas/CutTurns"}
        newest: {type: array, items: {$ref: "#/components/schemas/Turn"}, description: "Up to ten of them, before they are erased."}
    AuditEvent:
      type: object
      required: [seq, time, type, actor, signed, prev, hash]
      properties:
        seq: {type: integer}
        time: {type: string, format: date-time}
        type: {type: string, description: "Such as turn, score, price_change, export, retention, erasure, refusal, sign_in or token. An event that an erasure emptied is erased."}
        actor: {type: string}
        tenant_id: {type: string}
        trace_id: {type: string}
        details: {$ref: "#/components/schemas/Attributes"}
        spans: {type: array, items: {}, description: "Digests that vouch for the stored spans of a turn."}
        writer: {type: string, description: "Names the chain, where several writers share a store."}
        signed: {type: boolean, description: "The hash is an HMAC."}
        prev: {type: string}
        hash: {type: string}
    AuditPage:
      type: object
      required: [events, next_cursor]
      properties:
        events: {type: array, items: {$ref: "#/components/schemas/AuditEvent"}}
        next_cursor: {type: string}
    Sources:
      type: object
      required: [services, unread_services, turns_per_service]
      properties:
        services: {type: array, items: {$ref: "#/components/schemas/Service"}}
        unread_services: {type: integer, description: Services beyond the latest 50.}
        turns_per_service: {type: integer, description: The most turns that are read of a service.}
    Service:
      type: object
      required: [name, turns, last, missing, instrumentations]
      properties:
        name: {type: string}
        version: {type: string}
        sdk: {type: string, description: The language and version of its OpenTelemetry SDK.}
        turns: {type: integer, description: The turns that were read and have a span of it.}
        last: {type: string, format: date-time}
        missing: {type: array, items: {$ref: "#/components/schemas/Gap"}}
        instrumentations: {type: array, items: {$ref: "#/components/schemas/Instrumentation"}}
    Instrumentation:
      type: object
      required: [name, dialects, spans, model_calls, tool_calls, missing]
      properties:
        name: {type: string}
        version: {type: string}
        dialects: {type: array, items: {type: string}}
        spans: {type: integer}
        model_calls: {type: integer, description: Those for which its span is the counted one.}
        tool_calls: {type: integer}
        missing: {type: array, items: {$ref: "#/components/schemas/Gap"}}
    Gap:
      type: object
      required: [code, what, turns, trace_id, last]
      properties:
        code: {type: string, description: "A doubt, no_messages, no_conversation, no_root or no_service_name."}
        what: {type: string}
        mend: {type: string, description: "The setting that mends it, where there is one."}
        keys: {type: array, items: {type: string}, description: Attributes that look like usage.}
        turns: {type: integer}
        trace_id: {type: string, description: The latest turn that shows it.}
        last: {type: string, format: date-time}
    Role: {type: string, enum: [analyst, viewer, editor, admin]}
    Session:
      type: object
      required: [name, role, via, exposed]
      properties:
        name: {type: string}
        role: {$ref: "#/components/schemas/Role"}
        tenants: {type: array, items: {type: string}, description: "Absent for all."}
        services: {type: array, items: {type: string}, description: "Absent for all."}
        via: {type: string, enum: [nothing, authenticator, session, proxy, token], description: "How the caller got in."}
        exposed: {type: boolean, description: "Other machines can reach the dashboard, and it asks for no credentials."}
    TokenRequest:
      type: object
      required: [name, use]
      properties:
        name: {type: string}
        use: {type: string, enum: [read, send]}
        role: {$ref: "#/components/schemas/Role"}
        tenants: {type: array, items: {type: string}, description: "Narrows a reading token."}
        services: {type: array, items: {type: string}, description: "Narrows a reading token."}
        tenant: {type: string, description: "The tenant of all that a sending token sends. Without it, the sender may name any."}
        expires: {type: string, description: "A date, RFC 3339, or a length such as 90d. Never when absent."}
    Token:
      type: object
      required: [id, name, use, created, created_by, expired]
      properties:
        id: {type: string}
        name: {type: string}
        use: {type: string, enum: [read, send]}
        role: {$ref: "#/components/schemas/Role"}
        tenants: {type: array, items: {type: string}}
        services: {type: array, items: {type: string}}
        tenant: {type: string}
        created: {type: string, format: date-time}
        created_by: {type: string}
        expires: {type: string, format: date-time}
        expired: {type: boolean}
        secret: {type: string, description: "Only in the reply that makes the token."}
    TokenList:
      type: object
      required: [tokens]
      properties:
        tokens: {type: array, items: {$ref: "#/components/schemas/Token"}}
    Misdirected:
      type: object
      required: [requests, watched]
      properties:
        requests: {type: array, items: {$ref: "#/components/schemas/MisdirectedRequest"}}
        watched: {type: boolean, description: Whether this process has a request_limiter to see its receivers' requests.}
    MisdirectedRequest:
      type: object
      required: [code, what, mend, count, first, last]
      properties:
        code: {type: string}
        what: {type: string}
        mend: {type: string}
        path: {type: string, description: A part that is not a well-known word is a star.}
        client: {type: string, description: The kind of exporter that the User-Agent names.}
        count: {type: integer}
        first: {type: string, format: date-time}
        last: {type: string, format: date-time}
    Import:
      type: object
      required: [spans, log_records, data_points, forms, skipped, problems, problem_count]
      properties:
        spans: {type: integer}
        log_records: {type: integer}
        data_points: {type: integer}
        forms: {type: array, items: {type: string}, description: What the file was read as.}
        skipped: {type: integer, description: Lines of a program's other output.}
        from: {type: string, format: date-time, description: The earliest start of a span.}
        to: {type: string, format: date-time, description: The latest start of a span.}
        trace_id: {type: string, description: The first trace that has a GenAI span.}
        note: {type: string, description: Why a file that was read without a fault may show nothing.}
        problems: {type: array, items: {type: string}, description: The first 20 things that were not taken.}
        problem_count: {type: integer}
    Status:
      type: object
      required: [version, now, started, healthy, doubts, store]
      properties:
        version: {type: string}
        now: {type: string, format: date-time}
        started: {type: string, format: date-time}
        healthy: {type: boolean}
        doubts: {type: object, additionalProperties: {type: string}, description: The sentence for each doubt.}
        store: {$ref: "#/components/schemas/StoreStatus"}
        prices_failure: {type: string, description: "Why the saved prices cannot be read. The last good ones stay in use."}
        otlp_http: {type: string, description: "Where the collector takes OTLP, if its config says."}
        otlp_http_tls: {type: boolean, description: "That port has TLS."}
        otlp_grpc: {type: string, description: "Where the collector takes OTLP, if its config says."}
    StoreStatus:
      type: object
      required: [mode, turns, open_turns, days, sealed_days, bytes]
      properties:
        mode: {type: string, description: "files, read-only, memory or the name of an engine."}
        turns: {type: integer}
        open_turns: {type: integer}
        days: {type: integer}
        sealed_days: {type: integer}
        bytes: {type: integer}
        oldest: {type: string, format: date-time}
        newest: {type: string, format: date-time}
        failure: {type: string, description: "Why writes fail now."}
        warnings: {type: array, items: {type: string}, description: "What was repaired or could not be read."}
