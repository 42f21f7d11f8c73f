/* A co-simulation FMU for the tests, as FMI 2 or 3 (-DFMI=). All its data is static, as in much generated code.
   It opens Z4 by 0.1 % in each step. From 5 s on it does MISCHIEF. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if FMI == 2
#include "fmi2Functions.h"
#define F(name) fmi2##name
#define COUNTED
#define OF_STATE(verb, rest) fmi2##verb##FMUstate##rest
typedef fmi2Boolean Flag;
typedef char Byte;
static const fmi2CallbackFunctions *host;
#define LOG(status, text) host->logger(host->componentEnvironment, "counter", status, "logAll", "%s", text)
#else
#include "fmi3Functions.h"
#define F(name) fmi3##name
#define COUNTED , size_t count
#define OF_STATE(verb, rest) fmi3##verb##FMUState##rest
#define fmi3SetReal fmi3SetFloat64
#define fmi3GetReal fmi3GetFloat64
#define fmi3GetInteger fmi3GetInt32
typedef fmi3Boolean Flag;
typedef fmi3Byte Byte;
static fmi3LogMessageCallback logger;
#define LOG(status, text) logger(NULL, status, "logAll", text)
#endif

#ifndef MISCHIEF
#define MISCHIEF
#endif
#ifndef AT_INSTANTIATION
#define AT_INSTANTIATION
#endif
#ifndef AT_TERMINATION
#define AT_TERMINATION
#endif

enum { DEPTH, HOPPER, VALVE, STEP_SIZE, ECHO, TRIM_IN, TRIM_OUT, REALS };
static struct { double reals[REALS], next_s; int steps, stops, stop, initialized; } data;
static int instances;

#if FMI == 2
void *fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                      const fmi2CallbackFunctions *callbacks, Flag visible, Flag logging) {
    host = callbacks;
#else
void *fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, Flag visible, Flag logging,
                                  Flag events, Flag early, const fmi3ValueReference needed[], size_t count,
                                  void *environment, fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback update) {
    logger = log;
#endif
    AT_INSTANTIATION;
    return instances++ ? NULL : &data;
}

#if FMI == 2
fmi2Status fmi2SetupExperiment(void *c, Flag has_tolerance, double tolerance, double start_s, Flag stops, double stop_s) {
    data.next_s = start_s;
    return fmi2OK;
}
fmi2Status fmi2EnterInitializationMode(void *c) { return fmi2OK; }
fmi2Status fmi2DoStep(void *c, double now_s, double step_s, Flag for_good) {
#else
fmi3Status fmi3EnterInitializationMode(void *c, Flag has_tolerance, double tolerance, double start_s, Flag stops,
                                       double stop_s) {
    data.next_s = start_s;
    return fmi3OK;
}
fmi3Status fmi3DoStep(void *c, double now_s, double step_s, Flag for_good, Flag *event, Flag *terminate, Flag *early,
                      double *reached_s) {
#endif
    if (!data.initialized || fabs(now_s - data.next_s) > 1e-9) return F(Error);
    if (now_s >= 5.0) { MISCHIEF; }
    data.next_s = now_s + step_s;
    data.stops += data.stop;
    data.reals[VALVE] = fmin(0.1 * ++data.steps, 100.0);
    data.reals[STEP_SIZE] = step_s;
    data.reals[ECHO] = data.reals[DEPTH] + data.reals[HOPPER];
    data.reals[TRIM_OUT] = fmin(data.reals[TRIM_IN] + step_s, 150.0);
    return F(OK);
}

F(Status) F(ExitInitializationMode)(void *c) { data.initialized = 1; return F(OK); }
F(Status) F(Terminate)(void *c) { AT_TERMINATION; return F(OK); }
void F(FreeInstance)(void *c) {}

F(Status) F(SetReal)(void *c, const unsigned at[], size_t n, const double values[] COUNTED) {
    for (size_t i = 0; i < n; i++) {
        if (at[i] == DEPTH && data.initialized) return F(Error);
        data.reals[at[i]] = values[i];
    }
    return F(OK);
}
F(Status) F(GetReal)(void *c, const unsigned at[], size_t n, double values[] COUNTED) {
    for (size_t i = 0; i < n; i++) values[i] = data.reals[at[i]];
    return F(OK);
}
F(Status) F(SetBoolean)(void *c, const unsigned at[], size_t n, const Flag values[] COUNTED) {
    data.stop = values[0];
    return F(OK);
}
F(Status) F(GetInteger)(void *c, const unsigned at[], size_t n, int values[] COUNTED) {
    values[0] = data.stops;
    return F(OK);
}
F(Status) F(GetString)(void *c, const unsigned at[], size_t n, const char *values[] COUNTED) {
    values[0] = data.stops ? "Stopped" : "Running";
    return F(OK);
}

F(Status) OF_STATE(Get, )(void *c, void **state) { *state = memcpy(malloc(sizeof data), &data, sizeof data); return F(OK); }
F(Status) OF_STATE(Set, )(void *c, void *state) { memcpy(&data, state, sizeof data); return F(OK); }
F(Status) OF_STATE(Free, )(void *c, void **state) { free(*state); return F(OK); }
F(Status) OF_STATE(Serialized, Size)(void *c, void *state, size_t *size) { *size = sizeof data; return F(OK); }
F(Status) OF_STATE(Serialize, )(void *c, void *state, Byte bytes[], size_t size) { memcpy(bytes, state, size); return F(OK); }
#if FMI == 2
fmi2Status fmi2DeSerializeFMUstate(void *c, const Byte bytes[], size_t size, void **state) {
#else
fmi3Status fmi3DeserializeFMUState(void *c, const Byte bytes[], size_t size, void **state) {
#endif
    if (size != sizeof data) return F(Error);
    *state = memcpy(malloc(size), bytes, size);
    return F(OK);
}
