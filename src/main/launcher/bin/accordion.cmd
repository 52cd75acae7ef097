@echo off
rem Runs Accordion from its archive. ACCORDION_OPTS adds JVM flags.
setlocal
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"

rem Work is spread over blocks by Java threads, each with one native thread.
set OMP_NUM_THREADS=1
set OPENBLAS_NUM_THREADS=1
"%JAVA%" "@%~dp0..\conf\jvm.options" %ACCORDION_OPTS% -cp "%~dp0..\lib\*" accordion.cli.Main %*
exit /b %ERRORLEVEL%
