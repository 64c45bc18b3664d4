openapi: 3.1.0
info:
  title: ROPE
  description: How a treatment policy would do in the worst case if the patients change.
  version: 0.3.0
paths:
  /v1/datasets:
    post:
      tags:
      - datasets
      summary: Create Dataset
      description: Send JSON, or a CSV, TSV, JSON Lines, Parquet or xlsx file, gzipped
        or not.
      operationId: create_dataset
      parameters:
      - name: encoding
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          description: Such as utf-8, cp1252 or cp1251.
          title: Encoding
        description: Such as utf-8, cp1252 or cp1251.
      - name: delimiter
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - ','
            - ;
            - '|'
            - "\t"
            - tab
            - space
            type: string
          - type: 'null'
          title: Delimiter
      - name: decimal
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - .
            - ','
            type: string
          - type: 'null'
          description: The decimal mark.
          title: Decimal
        description: The decimal mark.
      - name: date_order
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          title: Date Order
      - name: header_row
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 1000
            minimum: 0
          - type: 'null'
          description: 'Counting from 1. With 0, there is none: column_1 etc.'
          title: Header Row
        description: 'Counting from 1. With 0, there is none: column_1 etc.'
      - name: sheet
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          description: The sheet of a workbook.
          title: Sheet
        description: The sheet of a workbook.
      - name: missing
        in: query
        required: false
        schema:
          anyOf:
          - type: array
            items:
              type: string
              maxLength: 200
              pattern: ^[^\x00]*$
            maxItems: 100
          - type: 'null'
          description: What means missing, beside a blank, in place of NA etc.
          title: Missing
        description: What means missing, beside a blank, in place of NA etc.
      - name: name
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          title: Name
      - name: contains_patients
        in: query
        required: false
        schema:
          anyOf:
          - type: boolean
          - type: 'null'
          description: If false, results name a weighted model's rarest states too.
          title: Contains Patients
        description: If false, results name a weighted model's rarest states too.
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/InlineDataset'
            examples:
              columns:
                value:
                  name: pilot
                  columns:
                    age:
                    - 54
                    - 61
                    - 47
                    - 66
                    - 58
                    - 63
                    - 81
                    - 77
                    - 85
                    - 72
                    - 79
                    - 88
                    drug:
                    - new
                    - usual
                    - new
                    - usual
                    - new
                    - usual
                    - new
                    - usual
                    - new
                    - usual
                    - new
                    - usual
                    chance:
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    - 0.5
                    recovered:
                    - 1
                    - 1
                    - 1
                    - 0
                    - 1
                    - 1
                    - 0
                    - 1
                    - 1
                    - 0
                    - 1
                    - 0
              rows:
                value:
                  rows:
                  - age: 54
                    drug: new
                    chance: 0.5
                    recovered: 1
          text/csv:
            schema:
              type: string
            example: 'age,drug,chance,recovered

              54,new,0.5,1

              81,usual,0.5,0

              '
          application/octet-stream:
            schema:
              type: string
              format: binary
          multipart/form-data:
            schema:
              type: object
              properties:
                file:
                  type: string
                  format: binary
              required:
              - file
    get:
      tags:
      - datasets
      summary: List Datasets
      operationId: list_datasets
      parameters:
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Dataset_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/datasets/{id}:
    get:
      tags:
      - datasets
      summary: Get Dataset
      description: The summary. Rows are never served back.
      operationId: get_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '410':
          description: Gone
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - datasets
      summary: Delete Dataset
      description: Erases the rows; keeps the hash and the results. Refused while
        a job needs them.
      operationId: delete_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '410':
          description: Gone
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/policies:
    post:
      tags:
      - policies
      summary: Create Policy
      description: Send JSON, or a file with one rule in each row. The parameters
        are for a file.
      operationId: create_policy
      parameters:
      - name: encoding
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          description: Such as utf-8, cp1252 or cp1251.
          title: Encoding
        description: Such as utf-8, cp1252 or cp1251.
      - name: delimiter
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - ','
            - ;
            - '|'
            - "\t"
            - tab
            - space
            type: string
          - type: 'null'
          title: Delimiter
      - name: decimal
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - .
            - ','
            type: string
          - type: 'null'
          description: The decimal mark.
          title: Decimal
        description: The decimal mark.
      - name: date_order
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          title: Date Order
      - name: header_row
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 1000
            minimum: 0
          - type: 'null'
          description: 'Counting from 1. With 0, there is none: column_1 etc.'
          title: Header Row
        description: 'Counting from 1. With 0, there is none: column_1 etc.'
      - name: sheet
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          description: The sheet of a workbook.
          title: Sheet
        description: The sheet of a workbook.
      - name: missing
        in: query
        required: false
        schema:
          anyOf:
          - type: array
            items:
              type: string
              maxLength: 200
              pattern: ^[^\x00]*$
            maxItems: 100
          - type: 'null'
          description: What means missing, beside a blank, in place of NA etc.
          title: Missing
        description: What means missing, beside a blank, in place of NA etc.
      - name: name
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 200
            pattern: ^[^\x00]*$
          - type: 'null'
          title: Name
      - name: action
        in: query
        required: false
        schema:
          type: string
          minLength: 1
          maxLength: 1000
          default: action
          title: Action
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Specification'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/TablePolicy'
              - $ref: '#/components/schemas/ColumnPolicy'
              - $ref: '#/components/schemas/LoggedPolicy'
              discriminator:
                propertyName: type
                mapping:
                  table: '#/components/schemas/TablePolicy'
                  column: '#/components/schemas/ColumnPolicy'
                  logged: '#/components/schemas/LoggedPolicy'
            examples:
              table:
                value:
                  type: table
                  rules:
                  - when:
                      age:
                        max: 80
                    action: new
                  - when: {}
                    probabilities:
                      new: 0.2
                      usual: 0.8
              column:
                value:
                  type: column
                  action: recommended_drug
              logged:
                value:
                  type: logged
          text/csv:
            schema:
              type: string
            example: 'glucose,action

              high,insulin

              *,wait

              '
          application/octet-stream:
            schema:
              type: string
              format: binary
          multipart/form-data:
            schema:
              type: object
              properties:
                file:
                  type: string
                  format: binary
              required:
              - file
    get:
      tags:
      - policies
      summary: List Policies
      operationId: list_policies
      parameters:
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Specification_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shifts:
    post:
      tags:
      - shifts
      summary: Create Shift
      operationId: create_shift
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Specification'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/CvarShift'
              - $ref: '#/components/schemas/KlShift'
              - $ref: '#/components/schemas/SharesShift'
              discriminator:
                propertyName: type
                mapping:
                  cvar: '#/components/schemas/CvarShift'
                  kl: '#/components/schemas/KlShift'
                  shares: '#/components/schemas/SharesShift'
            examples:
              cvar:
                value:
                  type: cvar
                  features:
                  - age
                  delta: 0.8
                  rationale: Patients may be older.
              kl:
                value:
                  type: kl
                  features:
                  - glucose
                  radius: 0.1
              shares:
                value:
                  type: shares
                  bounds:
                  - when:
                      age:
                        min: 80
                    min: 0.3
                    max: 0.5
    get:
      tags:
      - shifts
      summary: List Shifts
      operationId: list_shifts
      parameters:
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Specification_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/policies/{id}:
    get:
      tags:
      - policies
      summary: Get Policy
      operationId: get_policy
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Specification'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - policies
      summary: Delete Policy
      description: Jobs keep their own copy.
      operationId: delete_policy
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shifts/{id}:
    get:
      tags:
      - shifts
      summary: Get Shift
      operationId: get_shift
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Specification'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - shifts
      summary: Delete Shift
      description: Jobs keep their own copy.
      operationId: delete_shift
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/evaluations:
    post:
      tags:
      - evaluations
      summary: Create Evaluation
      description: The job is stored before the answer is sent. Poll `Location`, or
        prefer to wait.
      operationId: create_evaluation
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '202':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/BanditRequest'
              - $ref: '#/components/schemas/MdpRequest'
              discriminator:
                propertyName: kind
                mapping:
                  bandit: '#/components/schemas/BanditRequest'
                  mdp: '#/components/schemas/MdpRequest'
            examples:
              bandit:
                value:
                  kind: bandit
                  dataset:
                    columns:
                      age:
                      - 54
                      - 61
                      - 47
                      - 66
                      - 58
                      - 63
                      - 81
                      - 77
                      - 85
                      - 72
                      - 79
                      - 88
                      drug:
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      chance:
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      recovered:
                      - 1
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 0
                  columns:
                    action: drug
                    reward: recovered
                    propensity: chance
                  shift:
                    type: cvar
                    features:
                    - age
                    delta: 0.8
                    rationale: Patients may be older.
                  bins:
                    age:
                    - 70
                  gate:
                    threshold: 0.5
                  policy:
                    type: table
                    rules:
                    - when:
                        age:
                          max: 80
                      action: new
                    - when: {}
                      probabilities:
                        new: 0.2
                        usual: 0.8
              mdp:
                value:
                  kind: mdp
                  dataset:
                    columns:
                      stay:
                      - 1
                      - 1
                      - 1
                      - 2
                      - 2
                      - 2
                      - 3
                      - 3
                      hour:
                      - 0
                      - 1
                      - 2
                      - 0
                      - 1
                      - 2
                      - 0
                      - 1
                      glucose:
                      - high
                      - normal
                      - normal
                      - high
                      - high
                      - low
                      - normal
                      - normal
                      treatment:
                      - insulin
                      - wait
                      - null
                      - insulin
                      - insulin
                      - null
                      - wait
                      - null
                      reward:
                      - 0
                      - 1
                      - null
                      - 0
                      - -1
                      - null
                      - 1
                      - null
                      done:
                      - 0
                      - 1
                      - null
                      - 0
                      - 1
                      - null
                      - 1
                      - null
                  columns:
                    episode: stay
                    step: hour
                    state:
                    - glucose
                    action: treatment
                    reward: reward
                    terminal: done
                  shift:
                    type: cvar
                    features:
                    - glucose
                    delta: 0.8
                  discount: 0.99
                  policy:
                    type: logged
              other patients:
                value:
                  kind: bandit
                  dataset:
                    columns:
                      age:
                      - 54
                      - 61
                      - 47
                      - 66
                      - 58
                      - 63
                      - 81
                      - 77
                      - 85
                      - 72
                      - 79
                      - 88
                      drug:
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      chance:
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      recovered:
                      - 1
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 0
                  columns:
                    action: drug
                    reward: recovered
                    propensity: chance
                  shift:
                    type: cvar
                    features:
                    - age
                    delta: 0.8
                    rationale: Patients may be older.
                  bins:
                    age:
                    - 70
                  gate:
                    threshold: 0.5
                  policy:
                    type: table
                    rules:
                    - when:
                        age:
                          max: 80
                      action: new
                    - when: {}
                      probabilities:
                        new: 0.2
                        usual: 0.8
                  target:
                    columns:
                      age:
                      - 60
                      - 61
                      - 62
                      - 63
                      - 64
                      - 65
                      - 66
                      - 67
                      - 68
                      - 69
                      - 70
                      - 71
                      - 72
                      - 73
                      - 74
                      - 75
                      - 76
                      - 77
                      - 78
                      - 79
                      - 80
                      - 81
                      - 82
                      - 83
                      - 84
                      - 85
                      - 86
                      - 87
    get:
      tags:
      - evaluations
      summary: List Evaluations
      operationId: list_evaluations
      parameters:
      - name: status
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - queued
            - running
            - succeeded
            - failed
            - cancelled
            type: string
          - type: 'null'
          title: Status
      - name: label
        in: query
        required: false
        schema:
          anyOf:
          - type: array
            items:
              type: string
              maxLength: 400
              pattern: ^[^\x00]*$
            maxItems: 10
          - type: 'null'
          description: '`key=value`, or a key alone.'
          title: Label
        description: '`key=value`, or a key alone.'
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Job_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/evaluations/{id}:
    get:
      tags:
      - evaluations
      summary: Get Evaluation
      operationId: get_evaluation
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - evaluations
      summary: Delete Evaluation
      description: Stops the job if it has not ended, and removes it with its result.
      operationId: delete_evaluation
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/evaluations/{id}/cancel:
    post:
      tags:
      - evaluations
      summary: Cancel Evaluation
      operationId: cancel_evaluation
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/comparisons:
    post:
      tags:
      - comparisons
      summary: Create Comparison
      description: The job is stored before the answer is sent. Poll `Location`, or
        prefer to wait.
      operationId: create_comparison
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '202':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PolicyComparison'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/BanditComparison'
              - $ref: '#/components/schemas/MdpComparison'
              discriminator:
                propertyName: kind
                mapping:
                  bandit: '#/components/schemas/BanditComparison'
                  mdp: '#/components/schemas/MdpComparison'
            examples:
              bandit:
                value:
                  kind: bandit
                  dataset:
                    columns:
                      age:
                      - 54
                      - 61
                      - 47
                      - 66
                      - 58
                      - 63
                      - 81
                      - 77
                      - 85
                      - 72
                      - 79
                      - 88
                      drug:
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      - new
                      - usual
                      chance:
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      - 0.5
                      recovered:
                      - 1
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 1
                      - 0
                      - 1
                      - 0
                  columns:
                    action: drug
                    reward: recovered
                    propensity: chance
                  shift:
                    type: cvar
                    features:
                    - age
                    delta: 0.8
                    rationale: Patients may be older.
                  bins:
                    age:
                    - 70
                  gate:
                    threshold: 0.5
                  policies:
                    by age:
                      type: table
                      rules:
                      - when:
                          age:
                            max: 80
                        action: new
                      - when: {}
                        probabilities:
                          new: 0.2
                          usual: 0.8
                    as now:
                      type: logged
              mdp:
                value:
                  kind: mdp
                  dataset:
                    columns:
                      stay:
                      - 1
                      - 1
                      - 1
                      - 2
                      - 2
                      - 2
                      - 3
                      - 3
                      hour:
                      - 0
                      - 1
                      - 2
                      - 0
                      - 1
                      - 2
                      - 0
                      - 1
                      glucose:
                      - high
                      - normal
                      - normal
                      - high
                      - high
                      - low
                      - normal
                      - normal
                      treatment:
                      - insulin
                      - wait
                      - null
                      - insulin
                      - insulin
                      - null
                      - wait
                      - null
                      reward:
                      - 0
                      - 1
                      - null
                      - 0
                      - -1
                      - null
                      - 1
                      - null
                      done:
                      - 0
                      - 1
                      - null
                      - 0
                      - 1
                      - null
                      - 1
                      - null
                  columns:
                    episode: stay
                    step: hour
                    state:
                    - glucose
                    action: treatment
                    reward: reward
                    terminal: done
                  shift:
                    type: cvar
                    features:
                    - glucose
                    delta: 0.8
                  discount: 0.99
                  policies:
                    if high:
                      type: table
                      rules:
                      - when:
                          glucose: high
                        action: insulin
                      - when: {}
                        action: wait
                    as now:
                      type: logged
    get:
      tags:
      - comparisons
      summary: List Comparisons
      operationId: list_comparisons
      parameters:
      - name: status
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - queued
            - running
            - succeeded
            - failed
            - cancelled
            type: string
          - type: 'null'
          title: Status
      - name: label
        in: query
        required: false
        schema:
          anyOf:
          - type: array
            items:
              type: string
              maxLength: 400
              pattern: ^[^\x00]*$
            maxItems: 10
          - type: 'null'
          description: '`key=value`, or a key alone.'
          title: Label
        description: '`key=value`, or a key alone.'
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Job_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/comparisons/{id}:
    get:
      tags:
      - comparisons
      summary: Get Comparison
      operationId: get_comparison
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PolicyComparison'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - comparisons
      summary: Delete Comparison
      description: Stops the job if it has not ended, and removes it with its result.
      operationId: delete_comparison
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/comparisons/{id}/cancel:
    post:
      tags:
      - comparisons
      summary: Cancel Comparison
      operationId: cancel_comparison
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PolicyComparison'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shift-scans:
    post:
      tags:
      - shift-scans
      summary: Create Scan
      description: The job is stored before the answer is sent. Poll `Location`, or
        prefer to wait.
      operationId: create_scan
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 255
          - type: 'null'
          description: Sending the same request with the same key again creates nothing
            new.
          title: Idempotency-Key
        description: Sending the same request with the same key again creates nothing
          new.
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '202':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ShiftScan'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '400':
          description: Bad Request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Request Entity Too Large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: Unsupported Media Type
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ScanRequest'
            examples:
              two datasets:
                value:
                  reference:
                    columns:
                      age:
                      - 40
                      - 41
                      - 42
                      - 43
                      - 44
                      - 45
                      - 46
                      - 47
                      - 48
                      - 49
                      - 50
                      - 51
                      - 52
                      - 53
                      - 54
                      - 55
                      - 56
                      - 57
                      - 58
                      - 59
                      - 60
                      - 61
                      - 62
                      - 63
                      - 64
                      - 65
                      - 66
                      - 67
                      - 68
                      - 69
                      - 70
                      - 71
                      - 72
                      - 73
                      - 74
                      - 75
                      - 76
                      - 77
                      - 78
                      - 79
                  target:
                    columns:
                      age:
                      - 55
                      - 56
                      - 57
                      - 58
                      - 59
                      - 60
                      - 61
                      - 62
                      - 63
                      - 64
                      - 65
                      - 66
                      - 67
                      - 68
                      - 69
                      - 70
                      - 71
                      - 72
                      - 73
                      - 74
                      - 75
                      - 76
                      - 77
                      - 78
                      - 79
                      - 80
                      - 81
                      - 82
                      - 83
                      - 84
                      - 85
                      - 86
                      - 87
                      - 88
                      - 89
                      - 90
                      - 91
                      - 92
                      - 93
                      - 94
                  features:
                  - age
    get:
      tags:
      - shift-scans
      summary: List Scans
      operationId: list_scans
      parameters:
      - name: status
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - queued
            - running
            - succeeded
            - failed
            - cancelled
            type: string
          - type: 'null'
          title: Status
      - name: label
        in: query
        required: false
        schema:
          anyOf:
          - type: array
            items:
              type: string
              maxLength: 400
              pattern: ^[^\x00]*$
            maxItems: 10
          - type: 'null'
          description: '`key=value`, or a key alone.'
          title: Label
        description: '`key=value`, or a key alone.'
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 50
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Job_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shift-scans/{id}:
    get:
      tags:
      - shift-scans
      summary: Get Scan
      operationId: get_scan
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      - name: prefer
        in: header
        required: false
        schema:
          anyOf:
          - type: string
          - type: 'null'
          description: '`wait=N` holds the answer until the job ends, for up to 300
            s.'
          title: Prefer
        description: '`wait=N` holds the answer until the job ends, for up to 300
          s.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ShiftScan'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - shift-scans
      summary: Delete Scan
      description: Stops the job if it has not ended, and removes it with its result.
      operationId: delete_scan
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '204':
          description: Successful Response
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shift-scans/{id}/cancel:
    post:
      tags:
      - shift-scans
      summary: Cancel Scan
      operationId: cancel_scan
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ShiftScan'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/evaluations/{id}/report:
    get:
      tags:
      - evaluations
      summary: Get Evaluation Report
      description: One self-contained HTML file.
      operationId: get_evaluation_report
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            text/html:
              schema:
                type: string
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/comparisons/{id}/report:
    get:
      tags:
      - comparisons
      summary: Get Comparison Report
      description: One self-contained HTML file.
      operationId: get_comparison_report
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            text/html:
              schema:
                type: string
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/shift-scans/{id}/report:
    get:
      tags:
      - shift-scans
      summary: Get Scan Report
      description: One self-contained HTML file.
      operationId: get_scan_report
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          pattern: ^[^\x00]*$
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            text/html:
              schema:
                type: string
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /healthz:
    get:
      tags:
      - operations
      summary: Health
      description: The process is up.
      operationId: health
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                additionalProperties:
                  type: string
                type: object
                title: Response Health
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security: []
  /readyz:
    get:
      tags:
      - operations
      summary: Readiness
      description: The database answers. Jobs are accepted even with no workers, and
        wait for one.
      operationId: readiness
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                additionalProperties:
                  anyOf:
                  - type: string
                  - type: integer
                type: object
                title: Response Readiness
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security: []
  /metrics:
    get:
      tags:
      - operations
      summary: Metrics
      operationId: metrics
      responses:
        '200':
          description: Successful Response
          content:
            text/plain:
              schema:
                type: string
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/audit:
    get:
      tags:
      - operations
      summary: List Audit Events
      description: Who created, read, cancelled and deleted what. For admins.
      operationId: list_audit_events
      parameters:
      - name: object_id
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 400
            pattern: ^[^\x00]*$
          - type: 'null'
          title: Object Id
      - name: actor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 400
            pattern: ^[^\x00]*$
          - type: 'null'
          title: Actor
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            minimum: 0
            exclusiveMaximum: 9223372036854775808
          - type: 'null'
          description: From the previous page.
          title: Cursor
        description: From the previous page.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          default: 100
          title: Limit
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_AuditEvent_'
        '401':
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: Forbidden
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Unprocessable Entity
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Too Many Requests
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
components:
  schemas:
    Acknowledgement:
      additionalProperties: false
      description: Lifts a doubt's block. The doubt and the reason stay in the result.
      properties:
        code:
          enum:
          - dependent_rows
          - unused_confounder
          - no_covariates
          - heavy_tail
          - duplicate_rows
          - imbalance
          - extreme_values
          - event_coding
          - time_zero
          - coarse_bins
          - state_incomplete
          - policy_fits_noise
          title: Code
          type: string
        column:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Without it, for every column.
          title: Column
        reason:
          maxLength: 10000
          minLength: 1
          pattern: ^[^\x00]*[^\s\x00][^\x00]*$
          title: Reason
          type: string
      required:
      - code
      - reason
      title: Acknowledgement
      type: object
    Assumption:
      properties:
        name:
          type: string
          title: Name
        status:
          type: string
          enum:
          - checked
          - doubted
          - acknowledged
          - untestable
          title: Status
        message:
          type: string
          title: Message
      type: object
      required:
      - name
      - status
      - message
      title: Assumption
    AuditEvent:
      properties:
        at:
          type: string
          format: date-time
          title: At
        actor:
          type: string
          title: Actor
          description: The key's name, or 'local' where no key was needed.
        key_id:
          anyOf:
          - type: string
          - type: 'null'
          title: Key Id
        action:
          type: string
          title: Action
        collection:
          type: string
          title: Collection
        object_id:
          anyOf:
          - type: string
          - type: 'null'
          title: Object Id
        request_id:
          anyOf:
          - type: string
          - type: 'null'
          title: Request Id
      type: object
      required:
      - at
      - actor
      - key_id
      - action
      - collection
      - object_id
      - request_id
      title: AuditEvent
    Balance:
      properties:
        column:
          type: string
          title: Column
        before:
          type: number
          title: Before
        after:
          type: number
          title: After
          description: Once the rows are weighted.
      type: object
      required:
      - column
      - before
      - after
      title: Balance
      description: Standardised differences between those who had the policy's action
        and the others.
    BanditColumns:
      additionalProperties: false
      properties:
        action:
          maxLength: 1000
          minLength: 1
          title: Action
          type: string
        reward:
          description: The outcome; with `survival`, the time followed.
          maxLength: 1000
          minLength: 1
          title: Reward
          type: string
        propensity:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The chance of the logged action.
          title: Propensity
        covariates:
          default: []
          description: Recorded before treatment.
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: Covariates
          type: array
        site:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Site
        cluster:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Rows with one value are dependent.
          title: Cluster
        sample_weight:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: How many patients a row stands for.
          title: Sample Weight
        after_treatment:
          default: []
          description: Recorded afterwards, so no confounders.
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: After Treatment
          type: array
      required:
      - action
      - reward
      title: BanditColumns
      type: object
    BanditComparison:
      additionalProperties: false
      description: Several policies, with one decision for each row.
      properties:
        policies:
          maxProperties: 100
          minProperties: 2
          patternProperties:
            ^[^\x00]*$:
              oneOf:
              - maxLength: 200
                pattern: ^[^\x00]*$
                type: string
              - discriminator:
                  mapping:
                    column: '#/components/schemas/ColumnPolicy'
                    logged: '#/components/schemas/LoggedPolicy'
                    table: '#/components/schemas/TablePolicy'
                  propertyName: type
                oneOf:
                - $ref: '#/components/schemas/TablePolicy'
                - $ref: '#/components/schemas/ColumnPolicy'
                - $ref: '#/components/schemas/LoggedPolicy'
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Policies
          type: object
        bins:
          additionalProperties:
            items:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxItems: 1000
            minItems: 1
            type: array
          default: {}
          description: Cut points; a band includes its lower edge.
          title: Bins
          type: object
        label_variants:
          default: merge
          description: Whether labels that differ only in case or spacing are one
            label.
          enum:
          - merge
          - distinct
          title: Label Variants
          type: string
        seed:
          default: 0
          maximum: 4294967295
          minimum: 0
          title: Seed
          type: integer
        labels:
          default: {}
          description: To find the job by.
          maxProperties: 50
          patternProperties:
            ^[^\x00]*$:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Labels
          type: object
        dataset:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Dataset
        shift:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  cvar: '#/components/schemas/CvarShift'
                  kl: '#/components/schemas/KlShift'
                  shares: '#/components/schemas/SharesShift'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/CvarShift'
              - $ref: '#/components/schemas/KlShift'
              - $ref: '#/components/schemas/SharesShift'
          - type: 'null'
          default: null
          description: Without it, the patients stay as they are.
          title: Shift
        where:
          anyOf:
          - additionalProperties:
              oneOf:
              - anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              - items:
                  anyOf:
                  - type: string
                  - type: boolean
                  - type: integer
                  - type: number
                  - type: 'null'
                minItems: 1
                type: array
              - $ref: '#/components/schemas/Range'
            type: object
          - type: 'null'
          default: null
          description: Other rows, or stays, are left out.
          title: Where
        higher_is_better:
          default: true
          title: Higher Is Better
          type: boolean
        reward_values:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxProperties: 1000
            minProperties: 1
            type: object
          - type: 'null'
          default: null
          description: The number that each label of the outcome stands for.
          title: Reward Values
        gate:
          anyOf:
          - $ref: '#/components/schemas/Gate'
          - type: 'null'
          default: null
        confidence:
          default: 0.95
          maximum: 0.999999
          minimum: 0.5
          title: Confidence
          type: number
        acknowledged:
          default: []
          items:
            $ref: '#/components/schemas/Acknowledgement'
          maxItems: 1000
          title: Acknowledged
          type: array
        kind:
          const: bandit
          title: Kind
          type: string
        columns:
          $ref: '#/components/schemas/BanditColumns'
        behavior_policy:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  column: '#/components/schemas/ColumnPolicy'
                  logged: '#/components/schemas/LoggedPolicy'
                  table: '#/components/schemas/TablePolicy'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/TablePolicy'
              - $ref: '#/components/schemas/ColumnPolicy'
              - $ref: '#/components/schemas/LoggedPolicy'
          - type: 'null'
          default: null
          title: Behavior Policy
        assignment:
          anyOf:
          - enum:
            - randomised
            - observed
            type: string
          - type: 'null'
          default: null
          description: Whether the chances of treatment are known by design.
          title: Assignment
        estimator:
          default:
            type: doubly_robust
          discriminator:
            mapping:
              doubly_robust: '#/components/schemas/DoublyRobust'
              plugin: '#/components/schemas/Plugin'
              smoothed: '#/components/schemas/Smoothed'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/DoublyRobust'
          - $ref: '#/components/schemas/Plugin'
          - $ref: '#/components/schemas/Smoothed'
          title: Estimator
        missing_outcomes:
          default: refuse
          description: '`model` takes them as missing at random; `worst` gives a bound.'
          enum:
          - refuse
          - model
          - worst
          title: Missing Outcomes
          type: string
        survival:
          anyOf:
          - $ref: '#/components/schemas/Survival'
          - type: 'null'
          default: null
        confounding:
          anyOf:
          - $ref: '#/components/schemas/Confounding'
          - type: 'null'
          default: null
        target:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          description: The covariates of other patients.
          title: Target
      required:
      - policies
      - kind
      - columns
      - dataset
      title: BanditComparison
      type: object
    BanditRequest:
      additionalProperties: false
      description: One decision for each row.
      properties:
        policy:
          oneOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - discriminator:
              mapping:
                column: '#/components/schemas/ColumnPolicy'
                logged: '#/components/schemas/LoggedPolicy'
                table: '#/components/schemas/TablePolicy'
              propertyName: type
            oneOf:
            - $ref: '#/components/schemas/TablePolicy'
            - $ref: '#/components/schemas/ColumnPolicy'
            - $ref: '#/components/schemas/LoggedPolicy'
          title: Policy
        bins:
          additionalProperties:
            items:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxItems: 1000
            minItems: 1
            type: array
          default: {}
          description: Cut points; a band includes its lower edge.
          title: Bins
          type: object
        label_variants:
          default: merge
          description: Whether labels that differ only in case or spacing are one
            label.
          enum:
          - merge
          - distinct
          title: Label Variants
          type: string
        seed:
          default: 0
          maximum: 4294967295
          minimum: 0
          title: Seed
          type: integer
        labels:
          default: {}
          description: To find the job by.
          maxProperties: 50
          patternProperties:
            ^[^\x00]*$:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Labels
          type: object
        dataset:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Dataset
        shift:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  cvar: '#/components/schemas/CvarShift'
                  kl: '#/components/schemas/KlShift'
                  shares: '#/components/schemas/SharesShift'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/CvarShift'
              - $ref: '#/components/schemas/KlShift'
              - $ref: '#/components/schemas/SharesShift'
          - type: 'null'
          default: null
          description: Without it, the patients stay as they are.
          title: Shift
        where:
          anyOf:
          - additionalProperties:
              oneOf:
              - anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              - items:
                  anyOf:
                  - type: string
                  - type: boolean
                  - type: integer
                  - type: number
                  - type: 'null'
                minItems: 1
                type: array
              - $ref: '#/components/schemas/Range'
            type: object
          - type: 'null'
          default: null
          description: Other rows, or stays, are left out.
          title: Where
        higher_is_better:
          default: true
          title: Higher Is Better
          type: boolean
        reward_values:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxProperties: 1000
            minProperties: 1
            type: object
          - type: 'null'
          default: null
          description: The number that each label of the outcome stands for.
          title: Reward Values
        gate:
          anyOf:
          - $ref: '#/components/schemas/Gate'
          - type: 'null'
          default: null
        confidence:
          default: 0.95
          maximum: 0.999999
          minimum: 0.5
          title: Confidence
          type: number
        acknowledged:
          default: []
          items:
            $ref: '#/components/schemas/Acknowledgement'
          maxItems: 1000
          title: Acknowledged
          type: array
        kind:
          const: bandit
          title: Kind
          type: string
        columns:
          $ref: '#/components/schemas/BanditColumns'
        behavior_policy:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  column: '#/components/schemas/ColumnPolicy'
                  logged: '#/components/schemas/LoggedPolicy'
                  table: '#/components/schemas/TablePolicy'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/TablePolicy'
              - $ref: '#/components/schemas/ColumnPolicy'
              - $ref: '#/components/schemas/LoggedPolicy'
          - type: 'null'
          default: null
          title: Behavior Policy
        assignment:
          anyOf:
          - enum:
            - randomised
            - observed
            type: string
          - type: 'null'
          default: null
          description: Whether the chances of treatment are known by design.
          title: Assignment
        estimator:
          default:
            type: doubly_robust
          discriminator:
            mapping:
              doubly_robust: '#/components/schemas/DoublyRobust'
              plugin: '#/components/schemas/Plugin'
              smoothed: '#/components/schemas/Smoothed'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/DoublyRobust'
          - $ref: '#/components/schemas/Plugin'
          - $ref: '#/components/schemas/Smoothed'
          title: Estimator
        missing_outcomes:
          default: refuse
          description: '`model` takes them as missing at random; `worst` gives a bound.'
          enum:
          - refuse
          - model
          - worst
          title: Missing Outcomes
          type: string
        survival:
          anyOf:
          - $ref: '#/components/schemas/Survival'
          - type: 'null'
          default: null
        confounding:
          anyOf:
          - $ref: '#/components/schemas/Confounding'
          - type: 'null'
          default: null
        target:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          description: The covariates of other patients.
          title: Target
      required:
      - policy
      - kind
      - columns
      - dataset
      title: BanditRequest
      type: object
    Baselines:
      properties:
        ipw:
          $ref: '#/components/schemas/Estimate'
        snipw:
          $ref: '#/components/schemas/Estimate'
        direct:
          $ref: '#/components/schemas/Estimate'
        doubly_robust:
          $ref: '#/components/schemas/Estimate'
        joint_ipw:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
      type: object
      required:
      - ipw
      - snipw
      - direct
      - doubly_robust
      - joint_ipw
      title: Baselines
    ColumnPolicy:
      additionalProperties: false
      description: The dataset holds the policy's action, or a column of probabilities
        for each action.
      properties:
        type:
          const: column
          title: Type
          type: string
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        action:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Action
        probabilities:
          anyOf:
          - additionalProperties:
              maxLength: 1000
              minLength: 1
              type: string
            minProperties: 1
            type: object
          - type: 'null'
          default: null
          title: Probabilities
      required:
      - type
      title: ColumnPolicy
      type: object
    ColumnSummary:
      properties:
        name:
          type: string
          title: Name
        type:
          type: string
          enum:
          - integer
          - number
          - boolean
          - text
          - datetime
          - time
          - empty
          title: Type
        n_missing:
          type: integer
          title: N Missing
        n_distinct:
          type: integer
          title: N Distinct
        n_text:
          type: integer
          title: N Text
          description: Cells that cannot be read as a number, or as yes or no.
        first_missing_rows:
          items:
            type: integer
          type: array
          title: First Missing Rows
        first_text_rows:
          items:
            type: integer
          type: array
          title: First Text Rows
      type: object
      required:
      - name
      - type
      - n_missing
      - n_distinct
      - n_text
      - first_missing_rows
      - first_text_rows
      title: ColumnSummary
    Comparison:
      properties:
        site:
          anyOf:
          - type: string
          - type: boolean
          - type: integer
          - type: number
          - type: 'null'
          title: Site
        n_reference:
          type: integer
          title: N Reference
        n_target:
          type: integer
          title: N Target
        features:
          items:
            $ref: '#/components/schemas/FeatureTest'
          type: array
          title: Features
        suggested_shift:
          anyOf:
          - additionalProperties: true
            type: object
          - type: 'null'
          title: Suggested Shift
      type: object
      required:
      - site
      - n_reference
      - n_target
      - features
      - suggested_shift
      title: Comparison
    ComparisonResult:
      properties:
        policies:
          items:
            $ref: '#/components/schemas/RankedPolicy'
          type: array
          title: Policies
          description: Best first, by `robust`.
        logged:
          $ref: '#/components/schemas/Estimate'
        target:
          anyOf:
          - $ref: '#/components/schemas/Target'
          - type: 'null'
        assumptions:
          items:
            $ref: '#/components/schemas/Assumption'
          type: array
          title: Assumptions
        diagnostics:
          $ref: '#/components/schemas/Diagnostics'
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
          description: Those that every policy has.
        provenance:
          $ref: '#/components/schemas/Provenance'
      type: object
      required:
      - policies
      - logged
      - assumptions
      - diagnostics
      - warnings
      - provenance
      title: ComparisonResult
      description: Its intervals and verdicts hold for all the policies at once.
    Confounding:
      additionalProperties: false
      properties:
        gamma:
          description: Something unrecorded may change the odds of treatment by this
            factor.
          maximum: 1000
          minimum: 1
          title: Gamma
          type: number
      required:
      - gamma
      title: Confounding
      type: object
    ConfoundingBenchmark:
      properties:
        column:
          type: string
          title: Column
        gamma:
          type: number
          title: Gamma
          description: What this covariate would amount to, were it unrecorded.
      type: object
      required:
      - column
      - gamma
      title: ConfoundingBenchmark
    CurvePoint:
      properties:
        value:
          type: number
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
        delta:
          anyOf:
          - type: number
          - type: 'null'
          title: Delta
        radius:
          anyOf:
          - type: number
          - type: 'null'
          title: Radius
      type: object
      required:
      - value
      title: CurvePoint
    CvarShift:
      additionalProperties: false
      description: No group grows past 1/delta times its share.
      properties:
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        rationale:
          anyOf:
          - maxLength: 10000
            type: string
          - type: 'null'
          default: null
          description: Shown in the report.
          title: Rationale
        features:
          description: The columns whose mix may change.
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          minItems: 1
          title: Features
          type: array
        initial_features:
          default: []
          description: 'MDPs: their mix at the start may change.'
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: Initial Features
          type: array
        given:
          default: []
          description: 'Bandits: these keep their mix as `features` shift.'
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: Given
          type: array
        type:
          const: cvar
          title: Type
          type: string
        delta:
          maximum: 1
          minimum: 1.0e-12
          title: Delta
          type: number
      required:
      - features
      - type
      - delta
      title: CvarShift
      type: object
    Dataset:
      properties:
        id:
          type: string
          title: Id
        name:
          anyOf:
          - type: string
          - type: 'null'
          title: Name
        sha256:
          type: string
          title: Sha256
          description: Of the table as read, so the same for any file format.
        created_at:
          type: string
          format: date-time
          title: Created At
        n_rows:
          type: integer
          title: N Rows
        columns:
          items:
            $ref: '#/components/schemas/ColumnSummary'
          type: array
          title: Columns
        detected:
          additionalProperties:
            anyOf:
            - type: string
            - type: integer
          type: object
          title: Detected
          description: Format, encoding, delimiter and so on.
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
        source_sha256:
          anyOf:
          - type: string
          - type: 'null'
          title: Source Sha256
          description: Of the bytes uploaded; null when sent inline.
        contains_patients:
          type: boolean
          title: Contains Patients
          description: As whoever supplied it said.
          default: true
      type: object
      required:
      - id
      - name
      - sha256
      - created_at
      - n_rows
      - columns
      - detected
      - warnings
      - source_sha256
      title: Dataset
    Diagnostics:
      properties:
        n_rows:
          type: integer
          title: N Rows
        n_left_out:
          type: integer
          title: N Left Out
        n_clusters:
          type: integer
          title: N Clusters
        outcome_is_rate:
          type: boolean
          title: Outcome Is Rate
        unsupported_share:
          type: number
          title: Unsupported Share
        confidence_of_each:
          type: number
          title: Confidence Of Each
        n_missing_outcomes:
          type: integer
          title: N Missing Outcomes
        n_events:
          type: integer
          title: N Events
        n_competing_events:
          type: integer
          title: N Competing Events
        n_censored:
          type: integer
          title: N Censored
        shift_features:
          type: string
          title: Shift Features
        propensity_calibration_error:
          anyOf:
          - type: number
          - type: 'null'
          title: Propensity Calibration Error
        effective_sample_size:
          type: number
          title: Effective Sample Size
        worst_case_effective_sample_size:
          type: number
          title: Worst Case Effective Sample Size
        effective_clusters:
          type: number
          title: Effective Clusters
        mean_weight:
          type: number
          title: Mean Weight
        largest_weights:
          items:
            type: number
          type: array
          title: Largest Weights
        pareto_tail_index:
          anyOf:
          - type: number
          - type: 'null'
          title: Pareto Tail Index
        smallest_cell:
          anyOf:
          - type: integer
          - type: 'null'
          title: Smallest Cell
        in_sample:
          type: number
          title: In Sample
        held_out:
          type: number
          title: Held Out
        exact_value:
          type: number
          title: Exact Value
        optimality_gap:
          type: number
          title: Optimality Gap
        n_episodes:
          anyOf:
          - type: integer
          - type: 'null'
          title: N Episodes
        n_cut_off:
          type: integer
          title: N Cut Off
        n_transitions:
          type: integer
          title: N Transitions
        n_pairs:
          type: integer
          title: N Pairs
        n_states:
          type: integer
          title: N States
        unseen_probability:
          type: number
          title: Unseen Probability
        worst_case_unseen_probability:
          type: number
          title: Worst Case Unseen Probability
        thin_pair_share:
          type: number
          title: Thin Pair Share
        error_bound:
          type: number
          title: Error Bound
        iterations:
          type: integer
          title: Iterations
        theorem_1_bound:
          type: number
          title: Theorem 1 Bound
        n_steps_followed:
          type: integer
          title: N Steps Followed
        n_features:
          type: integer
          title: N Features
        diverged:
          type: boolean
          title: Diverged
        effective_steps:
          type: number
          title: Effective Steps
        negative_weight_share:
          type: number
          title: Negative Weight Share
        out_of_range_share:
          type: number
          title: Out Of Range Share
        mean_density_ratio:
          type: number
          title: Mean Density Ratio
        misfit_z:
          type: number
          title: Misfit Z
        misfit_share:
          type: number
          title: Misfit Share
        unsure_sign_share:
          type: number
          title: Unsure Sign Share
        adversary_gap:
          type: number
          title: Adversary Gap
      additionalProperties: true
      type: object
      title: Diagnostics
    DoublyRobust:
      additionalProperties: false
      properties:
        type:
          const: doubly_robust
          title: Type
          type: string
      required:
      - type
      title: DoublyRobust
      type: object
    Estimate:
      properties:
        value:
          type: number
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
      type: object
      required:
      - value
      title: Estimate
      description: The bounds are null where a method has none.
    Evaluation:
      properties:
        id:
          type: string
          title: Id
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          title: Progress
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        attempts:
          type: integer
          title: Attempts
        dataset_ids:
          items:
            type: string
          type: array
          title: Dataset Ids
          description: In an evaluation, any target comes before the log.
        summary:
          $ref: '#/components/schemas/JobSummary'
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        result:
          anyOf:
          - $ref: '#/components/schemas/EvaluationResult'
          - type: 'null'
      type: object
      required:
      - id
      - status
      - progress
      - labels
      - created_at
      - started_at
      - finished_at
      - attempts
      - dataset_ids
      - summary
      - error
      - result
      title: Evaluation
    EvaluationResult:
      properties:
        robust:
          $ref: '#/components/schemas/Estimate'
          description: The worst case under the stated shift.
        nominal:
          $ref: '#/components/schemas/Estimate'
          description: The policy with no shift.
        joint:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The worst case if everything may shift.
        logged:
          $ref: '#/components/schemas/Estimate'
          description: The mean outcome, or return, in the data.
        baselines:
          anyOf:
          - $ref: '#/components/schemas/Baselines'
          - type: 'null'
        curve:
          items:
            $ref: '#/components/schemas/CurvePoint'
          type: array
          title: Curve
        worst_case:
          $ref: '#/components/schemas/WorstCase'
        states:
          anyOf:
          - items:
              $ref: '#/components/schemas/StateValue'
            type: array
          - type: 'null'
          title: States
        verdict:
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
        sites:
          anyOf:
          - items:
              $ref: '#/components/schemas/Site'
            type: array
          - type: 'null'
          title: Sites
        new_site:
          anyOf:
          - $ref: '#/components/schemas/NewSite'
          - type: 'null'
        target:
          anyOf:
          - $ref: '#/components/schemas/Target'
          - type: 'null'
        assumptions:
          items:
            $ref: '#/components/schemas/Assumption'
          type: array
          title: Assumptions
          default: []
        balance:
          anyOf:
          - items:
              $ref: '#/components/schemas/Balance'
            type: array
          - type: 'null'
          title: Balance
        overlap:
          anyOf:
          - items:
              $ref: '#/components/schemas/OverlapBand'
            type: array
          - type: 'null'
          title: Overlap
        diagnostics:
          $ref: '#/components/schemas/Diagnostics'
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
        provenance:
          $ref: '#/components/schemas/Provenance'
      type: object
      required:
      - robust
      - nominal
      - joint
      - logged
      - curve
      - worst_case
      - diagnostics
      - warnings
      - provenance
      title: EvaluationResult
    FeatureTest:
      properties:
        name:
          type: string
          title: Name
        marginal_p:
          type: number
          title: Marginal P
          description: Corrected for every test in the scan.
        conditional_p:
          type: number
          title: Conditional P
          description: Corrected for every test in the scan.
        shifted:
          type: boolean
          title: Shifted
        effect_size:
          type: number
          title: Effect Size
        effect_measure:
          type: string
          enum:
          - standardised_difference
          - total_variation
          title: Effect Measure
      type: object
      required:
      - name
      - marginal_p
      - conditional_p
      - shifted
      - effect_size
      - effect_measure
      title: FeatureTest
    Fitted:
      additionalProperties: false
      description: For continuous states.
      properties:
        type:
          const: fitted
          title: Type
          type: string
      required:
      - type
      title: Fitted
      type: object
    Gate:
      additionalProperties: false
      properties:
        threshold:
          description: The worst case must be no worse than this.
          maximum: 1.0e+60
          minimum: -1.0e+60
          title: Threshold
          type: number
        versus:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  column: '#/components/schemas/ColumnPolicy'
                  logged: '#/components/schemas/LoggedPolicy'
                  table: '#/components/schemas/TablePolicy'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/TablePolicy'
              - $ref: '#/components/schemas/ColumnPolicy'
              - $ref: '#/components/schemas/LoggedPolicy'
          - type: 'null'
          default: null
          description: Judge the policy minus this one.
          title: Versus
        strict:
          default: false
          description: Every doubt blocks a pass.
          title: Strict
          type: boolean
        scope:
          default: data
          description: Judge patients like those in the data, or a site that is not
            in it.
          enum:
          - data
          - new_site
          title: Scope
          type: string
      required:
      - threshold
      title: Gate
      type: object
    Group:
      properties:
        when:
          additionalProperties: true
          type: object
          title: When
          description: Conditions, written as in a policy's rule.
        n:
          type: integer
          title: N
        pooled:
          type: boolean
          title: Pooled
          description: Stands for all groups too small or too many to name.
          default: false
        share:
          type: number
          title: Share
        worst_case_share:
          type: number
          title: Worst Case Share
        value:
          type: number
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
        cost:
          anyOf:
          - type: number
          - type: 'null'
          title: Cost
      type: object
      required:
      - when
      - n
      - share
      - worst_case_share
      - value
      title: Group
    InitialState:
      additionalProperties: false
      properties:
        state:
          additionalProperties:
            anyOf:
            - type: string
            - type: boolean
            - type: integer
            - type: number
            - type: 'null'
          title: State
          type: object
        weight:
          default: 1.0
          exclusiveMinimum: 0
          maximum: 1000000000000.0
          title: Weight
          type: number
      required:
      - state
      title: InitialState
      type: object
    InlineDataset:
      additionalProperties: false
      description: A table as `rows` or as `columns`.
      properties:
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        rows:
          default: null
          items:
            additionalProperties:
              type:
              - string
              - number
              - boolean
              - 'null'
            type: object
          title: Rows
          type: array
        columns:
          additionalProperties:
            items:
              type:
              - string
              - number
              - boolean
              - 'null'
            type: array
          default: null
          title: Columns
          type: object
        options:
          $ref: '#/components/schemas/ReadOptions'
          default:
            encoding: null
            delimiter: null
            decimal: null
            date_order: null
            header_row: null
            sheet: null
            missing: null
        contains_patients:
          default: true
          description: If false, the service names a weighted model's rarest states
            too.
          title: Contains Patients
          type: boolean
      title: InlineDataset
      type: object
    Job:
      properties:
        id:
          type: string
          title: Id
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          title: Progress
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        attempts:
          type: integer
          title: Attempts
        dataset_ids:
          items:
            type: string
          type: array
          title: Dataset Ids
          description: In an evaluation, any target comes before the log.
        summary:
          $ref: '#/components/schemas/JobSummary'
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
      type: object
      required:
      - id
      - status
      - progress
      - labels
      - created_at
      - started_at
      - finished_at
      - attempts
      - dataset_ids
      - summary
      - error
      title: Job
      description: 'A job as lists give it: with a `summary`, and without the `result`.'
    JobSummary:
      properties:
        kind:
          type: string
          enum:
          - bandit
          - mdp
          - scan
          title: Kind
        robust:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: In a comparison, the best policy's.
        outcome:
          anyOf:
          - type: string
            enum:
            - pass
            - fail
            - inconclusive
          - type: 'null'
          title: Outcome
          description: A comparison passes if any policy does, and fails if all do.
        outcome_is_rate:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Outcome Is Rate
          description: '`robust` is a share of patients.'
        shifted:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          title: Shifted
        n_warnings:
          anyOf:
          - type: integer
          - type: 'null'
          title: N Warnings
        n_policies:
          anyOf:
          - type: integer
          - type: 'null'
          title: N Policies
          description: In a comparison.
        best:
          anyOf:
          - type: string
          - type: 'null'
          title: Best
          description: The policy with the best worst case.
        passing:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          title: Passing
          description: The policies that pass, best first.
      type: object
      required:
      - kind
      title: JobSummary
    KlShift:
      additionalProperties: false
      description: The new mix is within a Kullback-Leibler divergence of the logged
        one.
      properties:
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        rationale:
          anyOf:
          - maxLength: 10000
            type: string
          - type: 'null'
          default: null
          description: Shown in the report.
          title: Rationale
        features:
          description: The columns whose mix may change.
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          minItems: 1
          title: Features
          type: array
        initial_features:
          default: []
          description: 'MDPs: their mix at the start may change.'
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: Initial Features
          type: array
        given:
          default: []
          description: 'Bandits: these keep their mix as `features` shift.'
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: Given
          type: array
        type:
          const: kl
          title: Type
          type: string
        radius:
          maximum: 1000000.0
          minimum: 0
          title: Radius
          type: number
      required:
      - features
      - type
      - radius
      title: KlShift
      type: object
    LoggedPolicy:
      additionalProperties: false
      description: Current practice.
      properties:
        type:
          const: logged
          title: Type
          type: string
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
      required:
      - type
      title: LoggedPolicy
      type: object
    MdpColumns:
      additionalProperties: false
      properties:
        state:
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          minItems: 1
          title: State
          type: array
        action:
          maxLength: 1000
          minLength: 1
          title: Action
          type: string
        reward:
          maxLength: 1000
          minLength: 1
          title: Reward
          type: string
        episode:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Episode
        step:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Step
        next_state:
          anyOf:
          - items:
              maxLength: 1000
              minLength: 1
              type: string
            maxItems: 1000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          title: Next State
        terminal:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Terminal
        weight:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Makes the table a known model.
          title: Weight
        cluster:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Stays with one value are dependent.
          title: Cluster
        after_treatment:
          default: []
          description: Recorded after the step's action.
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          title: After Treatment
          type: array
      required:
      - state
      - action
      - reward
      title: MdpColumns
      type: object
    MdpComparison:
      additionalProperties: false
      description: Several policies, with a sequence of decisions for each stay.
      properties:
        policies:
          maxProperties: 100
          minProperties: 2
          patternProperties:
            ^[^\x00]*$:
              oneOf:
              - maxLength: 200
                pattern: ^[^\x00]*$
                type: string
              - discriminator:
                  mapping:
                    column: '#/components/schemas/ColumnPolicy'
                    logged: '#/components/schemas/LoggedPolicy'
                    table: '#/components/schemas/TablePolicy'
                  propertyName: type
                oneOf:
                - $ref: '#/components/schemas/TablePolicy'
                - $ref: '#/components/schemas/ColumnPolicy'
                - $ref: '#/components/schemas/LoggedPolicy'
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Policies
          type: object
        bins:
          additionalProperties:
            items:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxItems: 1000
            minItems: 1
            type: array
          default: {}
          description: Cut points; a band includes its lower edge.
          title: Bins
          type: object
        label_variants:
          default: merge
          description: Whether labels that differ only in case or spacing are one
            label.
          enum:
          - merge
          - distinct
          title: Label Variants
          type: string
        seed:
          default: 0
          maximum: 4294967295
          minimum: 0
          title: Seed
          type: integer
        labels:
          default: {}
          description: To find the job by.
          maxProperties: 50
          patternProperties:
            ^[^\x00]*$:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Labels
          type: object
        dataset:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Dataset
        shift:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  cvar: '#/components/schemas/CvarShift'
                  kl: '#/components/schemas/KlShift'
                  shares: '#/components/schemas/SharesShift'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/CvarShift'
              - $ref: '#/components/schemas/KlShift'
              - $ref: '#/components/schemas/SharesShift'
          - type: 'null'
          default: null
          description: Without it, the patients stay as they are.
          title: Shift
        where:
          anyOf:
          - additionalProperties:
              oneOf:
              - anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              - items:
                  anyOf:
                  - type: string
                  - type: boolean
                  - type: integer
                  - type: number
                  - type: 'null'
                minItems: 1
                type: array
              - $ref: '#/components/schemas/Range'
            type: object
          - type: 'null'
          default: null
          description: Other rows, or stays, are left out.
          title: Where
        higher_is_better:
          default: true
          title: Higher Is Better
          type: boolean
        reward_values:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxProperties: 1000
            minProperties: 1
            type: object
          - type: 'null'
          default: null
          description: The number that each label of the outcome stands for.
          title: Reward Values
        gate:
          anyOf:
          - $ref: '#/components/schemas/Gate'
          - type: 'null'
          default: null
        confidence:
          default: 0.95
          maximum: 0.999999
          minimum: 0.5
          title: Confidence
          type: number
        acknowledged:
          default: []
          items:
            $ref: '#/components/schemas/Acknowledgement'
          maxItems: 1000
          title: Acknowledged
          type: array
        kind:
          const: mdp
          title: Kind
          type: string
        columns:
          $ref: '#/components/schemas/MdpColumns'
        discount:
          maximum: 1
          minimum: 0
          title: Discount
          type: number
        horizon:
          anyOf:
          - maximum: 10000
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          title: Horizon
        initial_states:
          anyOf:
          - items:
              $ref: '#/components/schemas/InitialState'
            minItems: 1
            type: array
          - type: 'null'
          default: null
          title: Initial States
        unseen:
          anyOf:
          - maximum: 1.0e+60
            minimum: -1.0e+60
            type: number
          - const: worst
            type: string
          default: worst
          description: 'The worth of a state-action pair never logged: a number or
            "worst".'
          title: Unseen
        reward_model:
          default: transition
          enum:
          - transition
          - state_action
          title: Reward Model
          type: string
        cut_off:
          default: continue
          description: A cut-off stay goes on like the others, or as badly as can
            be.
          enum:
          - continue
          - worst
          title: Cut Off
          type: string
        estimator:
          default:
            type: tabular
          discriminator:
            mapping:
              fitted: '#/components/schemas/Fitted'
              tabular: '#/components/schemas/Tabular'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/Tabular'
          - $ref: '#/components/schemas/Fitted'
          title: Estimator
      required:
      - policies
      - kind
      - columns
      - discount
      - dataset
      title: MdpComparison
      type: object
    MdpRequest:
      additionalProperties: false
      description: A sequence of decisions for each stay.
      properties:
        policy:
          oneOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - discriminator:
              mapping:
                column: '#/components/schemas/ColumnPolicy'
                logged: '#/components/schemas/LoggedPolicy'
                table: '#/components/schemas/TablePolicy'
              propertyName: type
            oneOf:
            - $ref: '#/components/schemas/TablePolicy'
            - $ref: '#/components/schemas/ColumnPolicy'
            - $ref: '#/components/schemas/LoggedPolicy'
          title: Policy
        bins:
          additionalProperties:
            items:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxItems: 1000
            minItems: 1
            type: array
          default: {}
          description: Cut points; a band includes its lower edge.
          title: Bins
          type: object
        label_variants:
          default: merge
          description: Whether labels that differ only in case or spacing are one
            label.
          enum:
          - merge
          - distinct
          title: Label Variants
          type: string
        seed:
          default: 0
          maximum: 4294967295
          minimum: 0
          title: Seed
          type: integer
        labels:
          default: {}
          description: To find the job by.
          maxProperties: 50
          patternProperties:
            ^[^\x00]*$:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Labels
          type: object
        dataset:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Dataset
        shift:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - discriminator:
                mapping:
                  cvar: '#/components/schemas/CvarShift'
                  kl: '#/components/schemas/KlShift'
                  shares: '#/components/schemas/SharesShift'
                propertyName: type
              oneOf:
              - $ref: '#/components/schemas/CvarShift'
              - $ref: '#/components/schemas/KlShift'
              - $ref: '#/components/schemas/SharesShift'
          - type: 'null'
          default: null
          description: Without it, the patients stay as they are.
          title: Shift
        where:
          anyOf:
          - additionalProperties:
              oneOf:
              - anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              - items:
                  anyOf:
                  - type: string
                  - type: boolean
                  - type: integer
                  - type: number
                  - type: 'null'
                minItems: 1
                type: array
              - $ref: '#/components/schemas/Range'
            type: object
          - type: 'null'
          default: null
          description: Other rows, or stays, are left out.
          title: Where
        higher_is_better:
          default: true
          title: Higher Is Better
          type: boolean
        reward_values:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxProperties: 1000
            minProperties: 1
            type: object
          - type: 'null'
          default: null
          description: The number that each label of the outcome stands for.
          title: Reward Values
        gate:
          anyOf:
          - $ref: '#/components/schemas/Gate'
          - type: 'null'
          default: null
        confidence:
          default: 0.95
          maximum: 0.999999
          minimum: 0.5
          title: Confidence
          type: number
        acknowledged:
          default: []
          items:
            $ref: '#/components/schemas/Acknowledgement'
          maxItems: 1000
          title: Acknowledged
          type: array
        kind:
          const: mdp
          title: Kind
          type: string
        columns:
          $ref: '#/components/schemas/MdpColumns'
        discount:
          maximum: 1
          minimum: 0
          title: Discount
          type: number
        horizon:
          anyOf:
          - maximum: 10000
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          title: Horizon
        initial_states:
          anyOf:
          - items:
              $ref: '#/components/schemas/InitialState'
            minItems: 1
            type: array
          - type: 'null'
          default: null
          title: Initial States
        unseen:
          anyOf:
          - maximum: 1.0e+60
            minimum: -1.0e+60
            type: number
          - const: worst
            type: string
          default: worst
          description: 'The worth of a state-action pair never logged: a number or
            "worst".'
          title: Unseen
        reward_model:
          default: transition
          enum:
          - transition
          - state_action
          title: Reward Model
          type: string
        cut_off:
          default: continue
          description: A cut-off stay goes on like the others, or as badly as can
            be.
          enum:
          - continue
          - worst
          title: Cut Off
          type: string
        estimator:
          default:
            type: tabular
          discriminator:
            mapping:
              fitted: '#/components/schemas/Fitted'
              tabular: '#/components/schemas/Tabular'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/Tabular'
          - $ref: '#/components/schemas/Fitted'
          title: Estimator
      required:
      - policy
      - kind
      - columns
      - discount
      - dataset
      title: MdpRequest
      type: object
    Move:
      properties:
        when:
          additionalProperties: true
          type: object
          title: When
        action:
          anyOf:
          - type: string
          - type: boolean
          - type: integer
          - type: number
          title: Action
        to:
          anyOf:
          - additionalProperties: true
            type: object
          - type: 'null'
          title: To
          description: Null for an ending with no final state.
        n:
          type: integer
          title: N
        share:
          type: number
          title: Share
        worst_case_share:
          type: number
          title: Worst Case Share
        cost:
          type: number
          title: Cost
      type: object
      required:
      - when
      - action
      - to
      - n
      - share
      - worst_case_share
      - cost
      title: Move
      description: A next step that the worst case makes more likely.
    Named:
      properties:
        when:
          additionalProperties: true
          type: object
          title: When
          description: Conditions, written as in a policy's rule.
        n:
          type: integer
          title: N
        pooled:
          type: boolean
          title: Pooled
          description: Stands for all groups too small or too many to name.
          default: false
      type: object
      required:
      - when
      - n
      title: Named
    NewSite:
      properties:
        value:
          type: number
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
        n_sites:
          type: integer
          title: N Sites
        spread:
          type: number
          title: Spread
          description: The standard deviation between sites, beyond their mix.
      type: object
      required:
      - value
      - n_sites
      - spread
      title: NewSite
      description: The worst case at a site that is not in the data, with a prediction
        interval.
    Notice:
      properties:
        code:
          type: string
          title: Code
        message:
          type: string
          title: Message
          description: What was seen, and what to change in the request.
        seen:
          anyOf:
          - type: string
          - type: 'null'
          title: Seen
          description: What was seen alone, in plain words.
        blocks_pass:
          type: boolean
          title: Blocks Pass
          description: With this warning a gate cannot pass.
          default: false
        column:
          anyOf:
          - type: string
          - type: 'null'
          title: Column
        doubt:
          type: boolean
          title: Doubt
          description: The table itself speaks against an assumption.
          default: false
        columns:
          items:
            type: string
          type: array
          title: Columns
          description: A doubt's columns.
          default: []
        size:
          anyOf:
          - type: number
          - type: 'null'
          title: Size
          description: How far a doubt could move the answer.
        mend:
          anyOf:
          - additionalProperties: true
            type: object
          - type: 'null'
          title: Mend
          description: A JSON merge patch to the request.
        acknowledged:
          anyOf:
          - type: string
          - type: 'null'
          title: Acknowledged
          description: The reason given for letting it stand.
      type: object
      required:
      - code
      - message
      title: Notice
      description: Something that a reader of the numbers should know.
    OverlapBand:
      properties:
        min:
          type: number
          title: Min
        max:
          type: number
          title: Max
        share:
          type: number
          title: Share
          description: Of all patients.
        followed:
          type: number
          title: Followed
          description: 'Of all patients: in this range, and so treated.'
      type: object
      required:
      - min
      - max
      - share
      - followed
      title: OverlapBand
      description: The patients whose chance of being treated as the policy would
        lies in a range.
    Page_AuditEvent_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/AuditEvent'
          type: array
          title: Items
        next_cursor:
          anyOf:
          - type: string
          - type: 'null'
          title: Next Cursor
      type: object
      required:
      - items
      - next_cursor
      title: Page[AuditEvent]
    Page_Dataset_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Dataset'
          type: array
          title: Items
        next_cursor:
          anyOf:
          - type: string
          - type: 'null'
          title: Next Cursor
      type: object
      required:
      - items
      - next_cursor
      title: Page[Dataset]
    Page_Job_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Job'
          type: array
          title: Items
        next_cursor:
          anyOf:
          - type: string
          - type: 'null'
          title: Next Cursor
      type: object
      required:
      - items
      - next_cursor
      title: Page[Job]
    Page_Specification_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Specification'
          type: array
          title: Items
        next_cursor:
          anyOf:
          - type: string
          - type: 'null'
          title: Next Cursor
      type: object
      required:
      - items
      - next_cursor
      title: Page[Specification]
    Plugin:
      additionalProperties: false
      properties:
        type:
          const: plugin
          title: Type
          type: string
      required:
      - type
      title: Plugin
      type: object
    PolicyComparison:
      properties:
        id:
          type: string
          title: Id
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          title: Progress
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        attempts:
          type: integer
          title: Attempts
        dataset_ids:
          items:
            type: string
          type: array
          title: Dataset Ids
          description: In an evaluation, any target comes before the log.
        summary:
          $ref: '#/components/schemas/JobSummary'
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        result:
          anyOf:
          - $ref: '#/components/schemas/ComparisonResult'
          - type: 'null'
      type: object
      required:
      - id
      - status
      - progress
      - labels
      - created_at
      - started_at
      - finished_at
      - attempts
      - dataset_ids
      - summary
      - error
      - result
      title: PolicyComparison
    Problem:
      properties:
        type:
          type: string
          title: Type
          default: about:blank
        title:
          type: string
          title: Title
        status:
          type: integer
          title: Status
        detail:
          type: string
          title: Detail
        errors:
          items:
            $ref: '#/components/schemas/ProblemPart'
          type: array
          title: Errors
      type: object
      required:
      - title
      - status
      - detail
      - errors
      title: Problem
    ProblemPart:
      properties:
        pointer:
          type: string
          title: Pointer
        detail:
          type: string
          title: Detail
      type: object
      required:
      - pointer
      - detail
      title: ProblemPart
    Provenance:
      properties:
        dataset_sha256:
          type: string
          title: Dataset Sha256
        reference_sha256:
          anyOf:
          - type: string
          - type: 'null'
          title: Reference Sha256
        target_sha256:
          anyOf:
          - type: string
          - type: 'null'
          title: Target Sha256
        policy_sha256:
          anyOf:
          - type: string
          - type: 'null'
          title: Policy Sha256
        policies_sha256:
          anyOf:
          - additionalProperties:
              type: string
            type: object
          - type: 'null'
          title: Policies Sha256
        shift_sha256:
          anyOf:
          - type: string
          - type: 'null'
          title: Shift Sha256
        request:
          additionalProperties: true
          type: object
          title: Request
        seed:
          type: integer
          title: Seed
        versions:
          additionalProperties:
            type: string
          type: object
          title: Versions
      type: object
      required:
      - dataset_sha256
      - request
      - seed
      - versions
      title: Provenance
    Range:
      additionalProperties: false
      description: Numbers from `min`, inclusive, up to `max`, exclusive.
      properties:
        min:
          anyOf:
          - maximum: 1.0e+60
            minimum: -1.0e+60
            type: number
          - type: 'null'
          default: null
          title: Min
        max:
          anyOf:
          - maximum: 1.0e+60
            minimum: -1.0e+60
            type: number
          - type: 'null'
          default: null
          title: Max
      title: Range
      type: object
    RankedPolicy:
      properties:
        name:
          type: string
          title: Name
        robust:
          $ref: '#/components/schemas/Estimate'
        nominal:
          $ref: '#/components/schemas/Estimate'
        behind_best:
          $ref: '#/components/schemas/Estimate'
          description: How much worse its worst case is than the best policy's; never
            below 0.
        could_be_best:
          type: boolean
          title: Could Be Best
        verdict:
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
        curve:
          items:
            $ref: '#/components/schemas/CurvePoint'
          type: array
          title: Curve
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
      type: object
      required:
      - name
      - robust
      - nominal
      - behind_best
      - could_be_best
      - curve
      - warnings
      title: RankedPolicy
    ReadOptions:
      additionalProperties: false
      description: Settle what a file leaves open. Each is detected when it is not
        given.
      properties:
        encoding:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          description: Such as utf-8, cp1252 or cp1251.
          title: Encoding
        delimiter:
          anyOf:
          - enum:
            - ','
            - ;
            - '|'
            - "\t"
            - tab
            - space
            type: string
          - type: 'null'
          default: null
          title: Delimiter
        decimal:
          anyOf:
          - enum:
            - .
            - ','
            type: string
          - type: 'null'
          default: null
          description: The decimal mark.
          title: Decimal
        date_order:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          default: null
          title: Date Order
        header_row:
          anyOf:
          - maximum: 1000
            minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: 'Counting from 1. With 0, there is none: column_1 etc.'
          title: Header Row
        sheet:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          description: The sheet of a workbook.
          title: Sheet
        missing:
          anyOf:
          - items:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            maxItems: 100
            type: array
          - type: 'null'
          default: null
          description: What means missing, beside a blank, in place of NA etc.
          title: Missing
      title: ReadOptions
      type: object
    Rule:
      additionalProperties: false
      properties:
        when:
          additionalProperties:
            oneOf:
            - anyOf:
              - type: string
              - type: boolean
              - type: integer
              - type: number
              - type: 'null'
            - items:
                anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Range'
          description: Column to a value, a list, null (missing) or a range.
          title: When
          type: object
        action:
          anyOf:
          - type: string
          - type: boolean
          - type: integer
          - type: number
          - type: 'null'
          default: null
          title: Action
        probabilities:
          anyOf:
          - additionalProperties:
              maximum: 1
              minimum: 0
              type: number
            type: object
          - type: 'null'
          default: null
          title: Probabilities
      required:
      - when
      title: Rule
      type: object
    ScanRequest:
      additionalProperties: false
      description: Compare `target` with `reference`, or each `site` of `dataset`
        with the others.
      properties:
        bins:
          additionalProperties:
            items:
              maximum: 1.0e+60
              minimum: -1.0e+60
              type: number
            maxItems: 1000
            minItems: 1
            type: array
          default: {}
          description: Cut points; a band includes its lower edge.
          title: Bins
          type: object
        label_variants:
          default: merge
          description: Whether labels that differ only in case or spacing are one
            label.
          enum:
          - merge
          - distinct
          title: Label Variants
          type: string
        seed:
          default: 0
          maximum: 4294967295
          minimum: 0
          title: Seed
          type: integer
        labels:
          default: {}
          description: To find the job by.
          maxProperties: 50
          patternProperties:
            ^[^\x00]*$:
              maxLength: 200
              pattern: ^[^\x00]*$
              type: string
          propertyNames:
            maxLength: 100
            minLength: 1
          title: Labels
          type: object
        reference:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Reference
        target:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Target
        dataset:
          anyOf:
          - oneOf:
            - maxLength: 200
              pattern: ^[^\x00]*$
              type: string
            - $ref: '#/components/schemas/InlineDataset'
            - $ref: '#/components/schemas/StoredDataset'
          - type: 'null'
          default: null
          title: Dataset
        site:
          anyOf:
          - maxLength: 1000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          title: Site
        features:
          items:
            maxLength: 1000
            minLength: 1
            type: string
          maxItems: 1000
          minItems: 1
          title: Features
          type: array
      required:
      - features
      title: ScanRequest
      type: object
    ScanResult:
      properties:
        comparisons:
          items:
            $ref: '#/components/schemas/Comparison'
          type: array
          title: Comparisons
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
        provenance:
          $ref: '#/components/schemas/Provenance'
      type: object
      required:
      - comparisons
      - warnings
      - provenance
      title: ScanResult
    ShareBound:
      additionalProperties: false
      properties:
        when:
          additionalProperties:
            oneOf:
            - anyOf:
              - type: string
              - type: boolean
              - type: integer
              - type: number
              - type: 'null'
            - items:
                anyOf:
                - type: string
                - type: boolean
                - type: integer
                - type: number
                - type: 'null'
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Range'
          title: When
          type: object
        min:
          default: 0.0
          maximum: 1
          minimum: 0
          title: Min
          type: number
        max:
          default: 1.0
          maximum: 1
          minimum: 0
          title: Max
          type: number
      required:
      - when
      title: ShareBound
      type: object
    SharesShift:
      additionalProperties: false
      description: Bounds on groups' shares. The first match wins; the other rows
        are one unbounded group.
      properties:
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        rationale:
          anyOf:
          - maxLength: 10000
            type: string
          - type: 'null'
          default: null
          description: Shown in the report.
          title: Rationale
        type:
          const: shares
          title: Type
          type: string
        bounds:
          items:
            $ref: '#/components/schemas/ShareBound'
          maxItems: 1000
          minItems: 1
          title: Bounds
          type: array
      required:
      - type
      - bounds
      title: SharesShift
      type: object
    ShiftScan:
      properties:
        id:
          type: string
          title: Id
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          title: Progress
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        attempts:
          type: integer
          title: Attempts
        dataset_ids:
          items:
            type: string
          type: array
          title: Dataset Ids
          description: In an evaluation, any target comes before the log.
        summary:
          $ref: '#/components/schemas/JobSummary'
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        result:
          anyOf:
          - $ref: '#/components/schemas/ScanResult'
          - type: 'null'
      type: object
      required:
      - id
      - status
      - progress
      - labels
      - created_at
      - started_at
      - finished_at
      - attempts
      - dataset_ids
      - summary
      - error
      - result
      title: ShiftScan
    Site:
      properties:
        site:
          anyOf:
          - type: string
          - type: boolean
          - type: integer
          - type: number
          - type: 'null'
          title: Site
        n:
          type: integer
          title: N
        value:
          type: number
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
        expected:
          anyOf:
          - type: number
          - type: 'null'
          title: Expected
        robust:
          anyOf:
          - type: number
          - type: 'null'
          title: Robust
        delta:
          type: number
          title: Delta
          description: The mildest shift that its mix is shown to need.
        strongest_delta:
          anyOf:
          - type: number
          - type: 'null'
          title: Strongest Delta
          description: The strongest that it may need.
        explained:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Explained
        differs:
          anyOf:
          - type: string
            enum:
            - worse
            - better
          - type: 'null'
          title: Differs
          description: Where not `explained`.
        bound_holds:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Bound Holds
      type: object
      required:
      - site
      - n
      - value
      - lower
      - upper
      - expected
      - robust
      - delta
      - explained
      - bound_holds
      title: Site
    Smoothed:
      additionalProperties: false
      properties:
        type:
          const: smoothed
          title: Type
          type: string
        lipschitz:
          default: 1.0
          maximum: 1000000000000.0
          minimum: 0
          title: Lipschitz
          type: number
        solver:
          default: exact
          enum:
          - exact
          - adagrad
          title: Solver
          type: string
        lr:
          default: 0.5
          exclusiveMinimum: 0
          maximum: 1000000000000.0
          title: Lr
          type: number
        steps:
          default: 100
          maximum: 100000
          minimum: 1
          title: Steps
          type: integer
      required:
      - type
      title: Smoothed
      type: object
    Specification:
      properties:
        id:
          type: string
          title: Id
        name:
          anyOf:
          - type: string
          - type: 'null'
          title: Name
        sha256:
          type: string
          title: Sha256
        created_at:
          type: string
          format: date-time
          title: Created At
        type:
          type: string
          title: Type
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
          title: Warnings
      type: object
      required:
      - id
      - name
      - sha256
      - created_at
      - type
      - warnings
      title: Specification
      description: A policy or a shift. Reading one by id also gives the fields that
        were posted.
    StateValue:
      properties:
        when:
          additionalProperties: true
          type: object
          title: When
          description: Conditions, written as in a policy's rule.
        n:
          type: integer
          title: N
        pooled:
          type: boolean
          title: Pooled
          description: Stands for all groups too small or too many to name.
          default: false
        nominal:
          type: number
          title: Nominal
        robust:
          type: number
          title: Robust
      type: object
      required:
      - when
      - n
      - nominal
      - robust
      title: StateValue
    StoredDataset:
      additionalProperties: false
      description: A dataset named by id and hash, as provenance records it.
      properties:
        id:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Id
        sha256:
          pattern: ^[0-9a-f]{64}$
          title: Sha256
          type: string
      required:
      - sha256
      title: StoredDataset
      type: object
    Survival:
      additionalProperties: false
      description: The outcome is a time, which may have been cut short.
      properties:
        event:
          description: Yes if the time ended with the event, no if censored.
          maxLength: 1000
          minLength: 1
          title: Event
          type: string
        at:
          description: The end of follow-up, in the unit of the times.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
          title: At
          type: number
        measure:
          default: survival
          description: The chance of no event by `at`, the mean time free of it, or
            its chance.
          enum:
          - survival
          - restricted_mean
          - risk
          title: Measure
          type: string
        event_values:
          anyOf:
          - items:
              anyOf:
              - type: string
              - type: boolean
              - type: integer
              - type: number
            maxItems: 1000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The values of `event` that mean the event. Others are censored.
          title: Event Values
        competing_values:
          anyOf:
          - items:
              anyOf:
              - type: string
              - type: boolean
              - type: integer
              - type: number
            maxItems: 1000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: Those that rule the event out, as discharge does death in hospital.
          title: Competing Values
      required:
      - event
      - at
      title: Survival
      type: object
    TablePolicy:
      additionalProperties: false
      description: The first matching rule wins; a row that none matches is an error.
      properties:
        type:
          const: table
          title: Type
          type: string
        name:
          anyOf:
          - maxLength: 200
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          title: Name
        rules:
          items:
            $ref: '#/components/schemas/Rule'
          minItems: 1
          title: Rules
          type: array
      required:
      - type
      - rules
      title: TablePolicy
      type: object
    Tabular:
      additionalProperties: false
      properties:
        type:
          const: tabular
          title: Type
          type: string
      required:
      - type
      title: Tabular
      type: object
    Target:
      properties:
        n:
          type: integer
          title: N
        unmatched_share:
          type: number
          title: Unmatched Share
          description: Of patients with nobody like them in the log.
        unmatched:
          items:
            $ref: '#/components/schemas/Named'
          type: array
          title: Unmatched
          description: Who they are.
      type: object
      required:
      - n
      - unmatched_share
      - unmatched
      title: Target
    Verdict:
      properties:
        outcome:
          type: string
          enum:
          - pass
          - fail
          - inconclusive
          title: Outcome
        reasons:
          items:
            type: string
          type: array
          title: Reasons
        breaking_point:
          anyOf:
          - type: number
          - type: 'null'
          title: Breaking Point
          description: The strongest delta or radius that still passes; null when
            none does.
        threshold:
          type: number
          title: Threshold
        estimate:
          $ref: '#/components/schemas/Estimate'
          description: 'What was judged: `robust`, or the difference.'
        curve:
          anyOf:
          - items:
              $ref: '#/components/schemas/CurvePoint'
            type: array
          - type: 'null'
          title: Curve
          description: 'With `versus`: of the difference.'
        confounding_breaking_point:
          anyOf:
          - type: number
          - type: 'null'
          title: Confounding Breaking Point
          description: 'With estimated propensities: the largest gamma that still
            passes.'
        confounding_benchmarks:
          anyOf:
          - items:
              $ref: '#/components/schemas/ConfoundingBenchmark'
            type: array
          - type: 'null'
          title: Confounding Benchmarks
      type: object
      required:
      - outcome
      - reasons
      - breaking_point
      - threshold
      - estimate
      title: Verdict
    WorstCase:
      properties:
        groups:
          items:
            $ref: '#/components/schemas/Group'
          type: array
          title: Groups
        moves:
          items:
            $ref: '#/components/schemas/Move'
          type: array
          title: Moves
          default: []
      type: object
      required:
      - groups
      title: WorstCase
  securitySchemes:
    key:
      type: http
      scheme: bearer
security:
- key: []
- {}
