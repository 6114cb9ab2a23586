package keys

import "strings"

// Place is the part of an exchange that a value belongs to.
type Place uint8

// The places. An input or an output is a tool's on a tool span, and else the model's.
const (
	PlaceOther Place = iota
	placePrompt
	placeCompletion
	placeToolArgument
	placeToolResult
	placeInput
	placeOutput
)

// Label returns the name of the place in masking.found.
func (p Place) Label(onTool bool) string {
	switch {
	case p == placeToolArgument || p == placeInput && onTool:
		return "tool_argument"
	case p == placeToolResult || p == placeOutput && onTool:
		return "tool_result"
	case p == placePrompt || p == placeInput:
		return "prompt"
	case p == placeCompletion || p == placeOutput:
		return "completion"
	}
	return "other"
}

// messageLists are the prompts that are flattened into one key for each member of each message.
var messageLists = []string{"gen_ai.prompt", "llm.input_messages"}

// contentKeys lists where the dialects keep content. A final * takes any ending, and a leading ?
// marks a key that is content only on a GenAI span.
var contentKeys = map[Place]string{
	placePrompt: `
		gen_ai.{input.messages,system_instructions,prompt.N.content,prompt.N.tool_calls.N.arguments,prompt.*,request.speech.prompt,speech.input_text,request.messages,embeddings.input}
		llm.input_messages.N.message.{content,contents.N.message_content.text,tool_calls.N.tool_call.function.arguments}
		llm.{input_messages.*,prompts*,prompt_template.*,openai.messages,anthropic.messages} embedding.embeddings.N.embedding.text
		ai.{prompt,prompt.messages,value,values} traceloop.prompt.* gcp.vertex.agent.llm_request
		spring.ai.chat.client.{user,system}.{text,params} pydantic_ai.all_messages mlflow.chat.messages mcp.sampling.messages
		lk.{input_text,user_transcript,chat_ctx,user_input} prompt.content.markdown
		?{prompt,user_prompt,system_prompt,user_system_prompt,system_prompt_preview,new_context,request_text,request_data,raw_input,all_messages_events,events}`,
	placeCompletion: `
		gen_ai.{output.messages,output,completion.N.content,completion.*,content.reasoning,content.revised_prompt,transcription.text,response.text,response.tool_calls}
		llm.output_messages.N.message.{content,contents.N.message_content.text}
		llm.{output_messages.*,choices*,function_call,openai.choices} ai.{response,result}.{text,object,reasoning,toolCalls,files}
		gcp.vertex.agent.llm_response lk.response.text mlflow.chunk.value
		?{response_text,response_data,response.model_output,final_result}`,
	placeToolArgument: `
		gen_ai.tool.{call.arguments,args,input,input_kwargs} gen_ai.completion.N.{tool_calls.N,function_call}.arguments
		llm.output_messages.N.message.{tool_calls.N.tool_call.function.arguments,function_call_arguments_json}
		ai.toolCall.{args,input} spring.ai.tool.call.arguments gcp.vertex.agent.tool_call_args
		mcp.{request.argument,request.argument.*,request.payload,tool.arguments,fastmcp.prompt.arguments}
		?{arguments,tool_arguments,tool_parameters,tool_input,function_args,full_command,file_path,tool_calls}`,
	placeToolResult: `
		gen_ai.tool.{call.result,output} ai.toolCall.{result,output} spring.ai.tool.call.result gcp.vertex.agent.tool_response
		mcp.{response.value,response.payload,tool.result,tool.result.content} anthropic.tool_result.content lk.function_tool.output
		?{tool_response,tool.result,tool.output}`,
	placeInput: `
		gen_ai.{prompt,task.input,workflow.input,execution.input,guardrail.input} input.value traceloop.entity.input
		langfuse.{trace,observation}.input mlflow.{spanInputs,traceInputs} genkit:input langchain.chain.inputs
		mastra.{agent_run,model_generation,model_step,processor_run,tool_call,mcp_tool_call,workflow_run,mapping,generic}.input ?{input,request}`,
	placeOutput: `
		gen_ai.{completion,task.output,workflow.output,execution.output,guardrail.output,agent.finish.output} output.value traceloop.entity.output
		langfuse.{trace,observation}.output mlflow.{spanOutputs,traceOutputs,trace.intermediate_outputs} genkit:output langchain.chain.outputs
		mastra.{agent_run,model_generation,model_step,model_chunk,processor_run,tool_call,mcp_tool_call,workflow_run,mapping,generic}.output ?{output,response}`,
	PlaceOther: `
		gen_ai.{tool.definitions,tool.description,agent.description,agent.step_messages,event.content,message.content,evaluation.explanation}
		gen_ai.{retrieval.query,retrieval.query.text,retrieval.documents,memory.query.text,memory.records,memory.input,guardrail.content}
		retrieval.documents.N.document.{content,metadata} reranker.{query,input_documents.*,output_documents.*}
		embedding.embeddings.N.embedding.vector llm.{invocation_parameters,tools.*,request.functions.*}
		ai.{prompt.tools,prompt.toolChoice,embedding,embeddings,documents,ranking,schema*,response.providerMetadata}
		db.vector.query.{content,filter,response.documents} db.{query.result.*,search.result.entity,query.embeddings.vector,search.embeddings.vector}
		spring.ai.tool.definition.{description,schema} rag.query.{original,*} agent.decision.rationale gcp.vertex.agent.data mlflow.chat.tools
		?{content,message,body,tool.description,tool.parameters,audio.url,audio.transcript,logfire.msg,mcp.resource.uri}`,
}

var diagnosticKeys = set(`exception.{message,stacktrace} error error.message langfuse.observation.status_message otel.status_description`)

var contentByKey, contentByPrefix = func() (exact, prefixes map[string]Info) {
	exact, prefixes = map[string]Info{}, map[string]Info{}
	for place, list := range contentKeys {
		for _, key := range expand(list) {
			info := Info{Place: place}
			key, info.Generic = strings.CutPrefix(key, "?")
			if key, info.OpenEnded = strings.CutSuffix(key, "*"); info.OpenEnded {
				prefixes[key] = info
			} else {
				exact[key] = info
			}
		}
	}
	return exact, prefixes
}()

func classifyContent(key string, info *Info) {
	if diagnosticKeys[key] {
		info.Role, info.Generic, info.Diagnostic = RoleContent, true, true
		return
	}
	content, found := contentByKey[key]
	for prefix, candidate := range contentByPrefix {
		if !found && strings.HasPrefix(key, prefix) {
			content, found = candidate, true
		}
	}
	if !found && hasAnySuffix(key, ".content", ".markdown", ".table_json", ".html") {
		content, found = Info{Generic: true, OpenEnded: true}, true
	}
	if found {
		info.Role, info.Place, info.Generic, info.OpenEnded = RoleContent, content.Place, content.Generic, content.OpenEnded
	}
}
