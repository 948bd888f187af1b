#pragma once

#include <libpq-fe.h>

namespace plectrum::postgres {

// The functions of libpq. It is loaded only when a URL is opened, and never unloaded: with its TLS,
// LDAP and Kerberos libraries it would slow the start of every command, and most users need not
// install it.
class Libpq {
  static void* load();
  void* find(const char* name) const;

  void* const handle_ = load();

 public:
#define PLECTRUM_FROM_LIBPQ(name)                                         \
  decltype(PQ##name)* const name = reinterpret_cast<decltype(PQ##name)*>( \
      find("PQ" #name))  // NOLINT(bugprone-macro-parentheses)
  PLECTRUM_FROM_LIBPQ(cancel);
  PLECTRUM_FROM_LIBPQ(clear);
  PLECTRUM_FROM_LIBPQ(connectdbParams);
  PLECTRUM_FROM_LIBPQ(conninfoFree);
  PLECTRUM_FROM_LIBPQ(conninfoParse);
  PLECTRUM_FROM_LIBPQ(consumeInput);
  PLECTRUM_FROM_LIBPQ(enterPipelineMode);
  PLECTRUM_FROM_LIBPQ(errorMessage);
  PLECTRUM_FROM_LIBPQ(exitPipelineMode);
  PLECTRUM_FROM_LIBPQ(finish);
  PLECTRUM_FROM_LIBPQ(flush);
  PLECTRUM_FROM_LIBPQ(freeCancel);
  PLECTRUM_FROM_LIBPQ(freemem);
  PLECTRUM_FROM_LIBPQ(getCancel);
  PLECTRUM_FROM_LIBPQ(getResult);
  PLECTRUM_FROM_LIBPQ(getisnull);
  PLECTRUM_FROM_LIBPQ(getlength);
  PLECTRUM_FROM_LIBPQ(getvalue);
  PLECTRUM_FROM_LIBPQ(isBusy);
  PLECTRUM_FROM_LIBPQ(nfields);
  PLECTRUM_FROM_LIBPQ(notifies);
  PLECTRUM_FROM_LIBPQ(ntuples);
  PLECTRUM_FROM_LIBPQ(pipelineSync);
  PLECTRUM_FROM_LIBPQ(putCopyData);
  PLECTRUM_FROM_LIBPQ(putCopyEnd);
  PLECTRUM_FROM_LIBPQ(resultErrorField);
  PLECTRUM_FROM_LIBPQ(resultStatus);
  PLECTRUM_FROM_LIBPQ(sendFlushRequest);
  PLECTRUM_FROM_LIBPQ(sendPrepare);
  PLECTRUM_FROM_LIBPQ(sendQuery);
  PLECTRUM_FROM_LIBPQ(sendQueryPrepared);
  PLECTRUM_FROM_LIBPQ(serverVersion);
  PLECTRUM_FROM_LIBPQ(setNoticeReceiver);
  PLECTRUM_FROM_LIBPQ(setnonblocking);
  PLECTRUM_FROM_LIBPQ(socket);
  PLECTRUM_FROM_LIBPQ(status);
#undef PLECTRUM_FROM_LIBPQ
};

const Libpq& pq();  // Throws Error if it is missing or too old

}  // namespace plectrum::postgres
