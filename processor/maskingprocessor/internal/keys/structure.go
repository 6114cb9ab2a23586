package keys

import "strings"

const factPrefix = "genai_trace."

func structuralRole(key string) Role {
	switch {
	case opaqueKeys[key]:
		return RoleOpaque
	case structuralKeys[key] || usageKeys[key]:
		return RoleStructural
	case strings.HasPrefix(key, factPrefix):
		if hasAnySuffix(key, "_id", "model", "models", "_hash") {
			return RoleOpaque
		}
		return RoleStructural
	case countKeys[key] || hasAnyPrefix(key, countPrefixes...) || hasAnySuffix(key, TruncatedSuffix, OriginalBytesSuffix):
		return RoleCount
	}
	return RoleUnknown
}

var opaqueKeys = set(`
	gen_ai.{request,response}.model gen_ai.{response,agent,task,data_source,tool.call,agent.call}.id gen_ai.tool.call_id
	gen_ai.{prompt,completion}.N.{tool_call_id,tool_calls.N.id} {gen_ai,gen_ai.openai,gen_ai.openai.response,openai.response}.system_fingerprint
	gen_ai.response.system_fingerprint
	llm.{model_name,request.model_name,response.model_name} {embedding,reranker}.model_name tool.id tool_call.id
	llm.{input,output}_messages.N.message.{tool_call_id,tool_calls.N.tool_call.id} retrieval.documents.N.document.id
	ai.{model,response,toolCall}.id ai.response.model langfuse.observation.model.name mlflow.{llm.model,traceRequestId}
	langsmith.{metadata.ls_model_name,span.parent_id,span.id,trace.id} litellm.{call_id,provider.model} spring.ai.tool.call.id
	gcp.vertex.agent.{invocation_id,event_id} mastra.metadata.{toolCallId,runId} agent_loop.cycle_id
	mcp.{session,request}.id jsonrpc.request.id genai_events.counted_in
	model model_id model_name id request_id response_id tool_use_id tool_call_id call_id prompt.id prompt_id trace_id span_id
	service.instance.id host.id container.id k8s.{pod,node}.uid cloud.account.id`)

var structuralKeys = set(`
	masking.found mcp.{transport,server,kind}

	gen_ai.{system,provider.name,operation.name,output.type,token.type,harness.name,sdk.version,workflow.name,prompt.name}
	gen_ai.{agent,tool}.{name,type,version} gen_ai.tool.status gen_ai.event.{start,end}_time
	gen_ai.response.{finish_reason,finish_reasons,stop_reason,status,service_tier} gen_ai.request.{service_tier,encoding_formats,reasoning_effort}
	{openai,gen_ai.openai}.{request,response}.service_tier openai.api.type gen_ai.handoff.{from,to}_agent
	gen_ai.guardrail.{name,status,action,outcome} gen_ai.evaluation.{name,score.label}
	gen_ai.{prompt,completion}.N.{role,finish_reason,tool_calls.N.name,function_call.name} anthropic.message.stop_reason

	mcp.{method.name,protocol.version,server.name,server.version,client.name,client.version,tool.name,transport.type,lifecycle.phase}
	gen_ai.{tool.mcp_server,mcp.server} mcp.method mcp_server mcp_server_name mcp_server_origin server_id transport_type tool_type jsonrpc.protocol.version
	rpc.{system,system.name,service,method,status_code,response.status_code,grpc.status_code,jsonrpc.error_code}

	spring.ai.{kind,advisor.name,tool.definition.name,tool.type,chat.client.tool.names,model.request.tool.names,chat.client.advisors}
	db.{system,system.name,operation,operation.name,operation.status,collection.name,namespace,name,search.similarity_metric,response.status_code}
	openinference.span.kind llm.{provider,system,finish_reason,request.type,response.finish_reason,response.stop_reason,request.reasoning_effort}
	llm.{input,output}_messages.N.message.{role,tool_calls.N.tool_call.function.name,contents.N.message_content.type}
	llm.request.functions.N.name {guardrail,guard,policy,approval}.{name,action,decision,outcome,verdict} ai.finishReason
	{input,output}.mime_type tool.name agent.{name,role} graph.node.{id,name}
	traceloop.{span.kind,entity.name,entity.path,workflow.name}
	ai.{operationId,model.provider,toolCall.name,response.finishReason,response.timestamp,telemetry.functionId,prompt.format}
	langfuse.{environment,release,version,trace.name} langfuse.observation.{type,level,completion_start_time,metadata.ls_model_type}
	langsmith.{span.kind,trace.name,metadata.ls_provider,metadata.ls_model_type} mlflow.{spanType,llm.provider}
	logfire.span_type mastra.{span.type,completion_start_time,metadata.toolName,mcp_tool_call.server_name,mcp_tool_call.server_version}
	genkit:{name,type,state,metadata:subtype} sentry.{op,origin,source} operation.name
	provider operation outcome role finish_reason stop_reason tool_name function_name agent_name decision speed effort
	error_type error_code status_code http_status event.{name,kind,timestamp} otel.{event.name,status_code}

	error.type exception.type code.{function,function.name,namespace}
	http.{request.method,method,route,response.status_code,status_code,scheme,flavor} url.scheme
	server.address net.{peer.name,host.name,transport} network.{transport,type,protocol.name,protocol.version} peer.service
	messaging.{system,operation,operation.name,operation.type,destination.name}
	service.{name,namespace,version} deployment.environment{,.name} telemetry.{sdk,distro}.{name,language,version}
	host.{name,arch,type} os.{type,name,version} process.{executable.name,runtime.name,runtime.version} container.{name,image.name}
	cloud.{provider,platform,region,availability_zone} k8s.{cluster,namespace,node,pod,deployment,statefulset,daemonset,job,container}.name`)

var usageKeys = set(`
	langfuse.observation.{usage,cost}_details mlflow.{chat.tokenUsage,llm.cost} metadata.usage_object
	gen_ai.usage.{input,output}_token_details langsmith.{,metadata.}usage_metadata llm.{openai,anthropic,bedrock,vertex_ai}.usage`)

var countPrefixes = expand(`
	gen_ai.{usage,aggregated_usage,cost}. llm.{token_count,usage,cost}. ai.usage. litellm.cost.`)

var countKeys = set(`
	masking.dropped_keys genai_events.derived mcp.tool.result.is_error db.response.returned_rows
	gen_ai.request.{temperature,top_p,top_k,max_tokens,frequency_penalty,presence_penalty,seed,choice.count,stream,is_stream}
	gen_ai.{is_streaming,retrieval.top_k,embeddings.dimension.count,response.time_to_first_chunk,server.time_to_first_token}
	gen_ai.{guardrail.triggered,evaluation.score.value,execute_tool.duration} gen_ai.response.{prompt,completion}_tokens
	gen_ai.client.{estimated_cost,token.usage} gen_ai.client.operation.{duration,time_to_first_chunk,time_per_output_chunk}
	ai.{response.msToFirstChunk,response.msToFinish,stream.msToFirstChunk,settings.maxRetries,settings.maxSteps}
	llm.is_streaming operation.cost cost_usd ttft_ms duration_ms success attempt index event.sequence
	{input,output,total,cache_read,cache_creation}_tokens tokens_{prompt,completion,total}
	{input,output,total,cached,cached_content,reasoning,thoughts,tool}_token_count
	db.vector.{query.top_k,query.similarity_threshold,dimension_count,query.response.documents.count} db.{n_results,vector_count,ids_count}
	rag.retrieval.{top_k,results_count} retrieval.documents.N.document.score mcp.{response.is_error,tool.result.content_count}
	langfuse.internal.{as_root,is_app_root} langsmith.is_root genkit:isRoot logfire.level_num agent.iteration exception.escaped
	spring.ai.{advisor.order,chat.client.stream} http.request.resend_count http.{request,response}.body.size server.port net.{peer,host}.port process.pid`)
