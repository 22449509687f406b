// WASI has no syslog, whose priorities libgd uses for its own messages.
#pragma once
enum { LOG_ERR = 3, LOG_WARNING, LOG_NOTICE, LOG_INFO, LOG_DEBUG };
