-- Edits main.lic as a user would, and checks what Neovim's own client makes of the answers.

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), "timed out waiting for " .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function ask(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, method, params, 60000)))
  return assert(answer.result, method .. " had no result")
end

local function steps()
  await("the server", function()
    local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
    return client and client.initialized
  end)

  vim.cmd("1s/11/12/")
  await("the error", function() return #errors() == 1 end)
  assert(errors()[1].lnum == 1, "the error is on the wrong line")

  vim.fn.search("month +")
  local hover = ask("textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16"))
  assert(hover.contents.value:find("month: [1 .. 12]", 1, true), hover.contents.value)

  local selection = vim.lsp.util.make_range_params(0, "utf-16")
  selection.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("textDocument/codeAction", selection)[1].edit, "utf-16")
  await("the quick fix", function() return #errors() == 0 end)

  vim.fn.search("daysIn")
  vim.lsp.buf.definition()
  await("the jump", function() return vim.fn.expand("%:t") == "month.lic" end)
end

local passed, failure = pcall(steps)
io.stdout:write(passed and "all steps passed" or failure, "\n")
vim.cmd(passed and "qall!" or "cquit")
